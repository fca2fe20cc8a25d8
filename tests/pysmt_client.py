"""Drives `caext solve` over a pipe, through pySMT's generic SMT-LIB wrapper."""

from pysmt.logics import QF_AUFBV
from pysmt.shortcuts import BV, Array, Equals, Not, Select, Solver, Store, Symbol, get_env
from pysmt.typing import BV8

get_env().factory.add_generic_solver("caext", ["caext", "solve"], [QF_AUFBV])
index = Symbol("i", BV8)
memory = Store(Array(BV8, BV(0, 8)), BV(5, 8), BV(1, 8))

with Solver(name="caext", logic=QF_AUFBV) as solver:
    solver.add_assertion(Equals(Select(memory, index), BV(1, 8)))
    print("sat" if solver.solve() else "unsat")
    solver.push()
    solver.add_assertion(Not(Equals(index, BV(5, 8))))
    print("sat" if solver.solve() else "unsat")
    solver.pop()
    # pySMT leaves the line end after a value unread, with any solver, so this must come last.
    print("sat" if solver.solve() else "unsat", solver.get_value(index))
