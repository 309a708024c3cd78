"""From text to terms and back: sentences, tokens, the grammar, elaboration and the printer.

text to tree    sentences, symbols, lexer, bars, grammar.lark, tables, parser, marks, tree
tree to term    elaborator and elaboration/, declarations, cases, arithmetic, inference, solve_dimensions
term to text    printer and printing/, latex, mathml, cutting
both ways       scope, prelude, shapes, literals, placements, registers, labels
what is wrong   errors, slips
OpenQASM        qasm/
"""
