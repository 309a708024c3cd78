"""Puts the parsers' tables in the wheel, since an installed package may be unable to write them."""

import sys

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ParserTables(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, list[str]]) -> None:
        sys.path.insert(0, self.root)
        from qprove.syntax import parser
        from qprove.syntax.qasm import statements

        for grammar in (parser.GRAMMAR, statements.GRAMMAR):
            _ = grammar.tables
        build_data["artifacts"].append("grammar.tables")
