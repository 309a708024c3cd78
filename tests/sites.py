"""Notes to publish, for the tests of the pages with a browser and without."""

from pathlib import Path

from qprove.pages.output import Folder
from qprove.pages.site import Site
from qprove.state.settings import Settings

GADGETS = """(** * Gadgets *)
(** Three **CNOTs** make a swap. *)
Definition swap3 := CX × XC × CX.
Lemma swap3_ok : swap3 = SWAP.
Proof. dirac. Qed.
"""
LECTURE = r"""# The Bell basis

A state $\ket{\psi} \in \mathbb{C}^4$ costs $5 or $10. See [the gadgets](Gadgets.qv).

$$
H \otimes H \otimes H = \frac{1}{\sqrt 2}\begin{pmatrix} 1 & 1 \\ 1 & -1 \end{pmatrix} \otimes
\frac{1}{\sqrt 2}\begin{pmatrix} 1 & 1 \\ 1 & -1 \end{pmatrix} \otimes \frac{1}{\sqrt 2}\begin{pmatrix} 1 & 1 \\ 1 & -1
\end{pmatrix}
$$

| A long heading | Another long heading | And_one_more_that_cannot_be_broken_anywhere |
| --- | :-: | --: |
| 1 | 2 | 3 |

```coq
Require Import Gadgets.
Definition bell := CX * (H \otimes I_2).
Compute bell * |00>.
Draw bell * swap3 * swap3 * swap3 * bell * |00>.
Probabilities bell * |00>.

Lemma undone : forall v w : Vector 4, w = bell * v -> bell^\dagger * w = v.
Proof.
  intros v w E.
```

Now use what is known of $w$.

```coq
  rewrite E.
  dirac.
Qed.

Lemma bad_sign : bell * |10> = (|00> + |11>) / sqrt 2.
Proof. unfold bell. dirac. reflexivity. Qed.
```

1. An exercise.

   ```coq
   Lemma exercise : H × X × H = Z.
   Proof. Admitted.
   Lemma both : H × X × H = Z /\ swap3 = SWAP.
   Proof. split. - apply exercise. - apply swap3_ok. Qed.
   ```
"""
TAG = "<img src=x onerror=document.title=1>"
MARKUP = rf"""# A <script>document.title=1</script> title

<script>document.title=1</script>

Inline {TAG} and <!-- an answer --> <iframe src="https://example.invalid"></iframe>.

[one](javascript:document.title=1) [two](JaVaScRiPt&#58;document.title=1) [three](data:text/html,x)
[four](//example.invalid/x) <javascript:document.title=1> [web](https://example.invalid/a "a \" onfocus=\"x")

![remote](https://example.invalid/a.png) ![also](//example.invalid/a.png)

$\text{{{TAG}}}$ $\href{{javascript:document.title=1}}{{x}}$ $\style{{position:fixed}}{{x}}$ $\unknown{{{TAG}}}$

```{TAG}
</pre>{TAG}
```

```coq
(* {TAG} *)
(** {TAG} *)
Lemma a : (* </div>{TAG} *) H = H.
Proof. idtac "{TAG}". (* {TAG} *) reflexivity. Qed.
Lemma b : H = X. Proof. fail "{TAG}". Qed.
Check {TAG}.
```
"""


def publish(folder: Path, texts: dict[str, str], unpublished: dict[str, str] | None = None, **settings):
    """Writes the texts in the folder and their pages in its `site`, and gives the reports."""
    for name, text in (texts | (unpublished or {})).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    site = Site([folder / name for name in texts], Settings(**settings), "1.0")
    reports = [site.add(folder / name) for name in texts]
    Folder(folder / "site").write(site.finished())
    return reports
