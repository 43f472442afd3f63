--- !Missed
Pass:            inline
Name:            NoDefinition
Function:        main
...
--- !Passed
Pass:            tricolor
Name:            fresh destination
DebugLoc:        { File: list.txt, Line: 6, Column: 10 }
Function:        push
Args:
  - Barrier:         write
  - Outcome:         removed
  - Rule:            fresh destination
  - Reason:          the object is new
...
--- !Passed
Pass:            tricolor
Name:            fresh destination
DebugLoc:        { File: list.txt, Line: 6, Column: 10 }
Function:        main
Args:
  - Barrier:         write
  - Outcome:         removed
  - Rule:            fresh destination
  - Reason:          the object is new
...
--- !Passed
Pass:            tricolor
Name:            root slot
DebugLoc:        { File: list.txt, Line: 7, Column: 13 }
Function:        push
Args:
  - Barrier:         write
  - Outcome:         removed
  - Rule:            root slot
  - Reason:          the slot is a global
...
--- !Missed
Pass:            tricolor
Name:            parameter
DebugLoc:        { File: list.txt, Line: 11, Column: 35 }
Function:        join
Args:
  - Barrier:         write
  - Outcome:         kept
  - Rule:            parameter
  - Reason:          the object may be black
...
--- !Passed
Pass:            tricolor
Name:            neighbour
DebugLoc:        { File: list.txt, Line: 12, Column: 10 }
Function:        join
Args:
  - Barrier:         write
  - Outcome:         merged
  - Rule:            neighbour
  - Reason:          one mark serves both
...
--- !Missed
Pass:            tricolor
Name:            parameter
DebugLoc:        { File: list.txt, Line: 15, Column: 37 }
Function:        turn
Args:
  - Barrier:         write
  - Outcome:         kept
  - Rule:            parameter
  - Reason:          the object may be black
...
--- !Missed
Pass:            tricolor
Name:            heap slot
DebugLoc:        { File: list.txt, Line: 15, Column: 42 }
Function:        turn
Args:
  - Barrier:         read
  - Outcome:         kept
  - Rule:            heap slot
  - Reason:          the target may have moved
...
--- !Missed
Pass:            tricolor
Name:            loaded
Function:        generated
Args:
  - Barrier:         write
  - Outcome:         kept
  - Rule:            loaded
  - Reason:          the object may be black
...
