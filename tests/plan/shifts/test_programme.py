import subprocess
import sys

CHATTY_SOLVER = """
from ccstats.plan.shifts import USUAL_SHIFTS, Timeline, cover, programme, shift_menu

def chatty(*arguments, solve=programme.milp, **options):
    programme._C_LIBRARY.puts(b"a debugging line")
    return solve(*arguments, **options)

programme.milp = chatty
print(cover(shift_menu(USUAL_SHIFTS, Timeline.of_day(8, 12, 30)), 2).paid_hours)
"""


def test_what_the_solver_prints_from_c_never_reaches_a_pipe_even_at_exit():
    process = subprocess.run(
        [sys.executable, "-c", CHATTY_SOLVER], capture_output=True, text=True, check=True
    )
    assert process.stdout == "8.0\n"
