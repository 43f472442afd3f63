"""on_terminal.py ROWS COMMAND...: prints what the command writes to a terminal of that height."""
import os
import pty
import sys

os.environ.update(LINES=sys.argv[1], COLUMNS="80", NO_COLOR="1")
sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[2:])))
