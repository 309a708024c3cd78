"""From text to terms and back: sentences, tokens, the grammar, elaboration and the printer."""
