--- !Missed
Pass:            inline
Name:            Kept
Function:        main
...
--- !Passed
Pass:            tricolor
Name:            Removed
DebugLoc:        { File: list.txt, Line: 6, Column: 10 }
Function:        push
Args:
  - Kind:            write
  - Rule:            fresh destination
  - Reason:          the object is new
...
--- !Passed
Pass:            tricolor
Name:            Removed
DebugLoc:        { File: list.txt, Line: 6, Column: 10 }
Function:        main
Args:
  - Kind:            write
  - Rule:            fresh destination
  - Reason:          the object is new
...
--- !Passed
Pass:            tricolor
Name:            Removed
DebugLoc:        { File: list.txt, Line: 7, Column: 13 }
Function:        push
Args:
  - Kind:            write
  - Rule:            root slot
  - Reason:          the slot is a global
...
--- !Missed
Pass:            tricolor
Name:            Kept
DebugLoc:        { File: list.txt, Line: 11, Column: 35 }
Function:        join
Args:
  - Kind:            write
  - Rule:            parameter
  - Reason:          the object may be black
...
--- !Passed
Pass:            tricolor
Name:            Merged
DebugLoc:        { File: list.txt, Line: 12, Column: 10 }
Function:        join
Args:
  - Kind:            write
  - Rule:            neighbour
  - Reason:          one mark serves both
...
--- !Missed
Pass:            tricolor
Name:            Kept
DebugLoc:        { File: list.txt, Line: 15, Column: 37 }
Function:        turn
Args:
  - Kind:            write
  - Rule:            parameter
  - Reason:          the object may be black
...
--- !Missed
Pass:            tricolor
Name:            Kept
DebugLoc:        { File: list.txt, Line: 15, Column: 42 }
Function:        turn
Args:
  - Kind:            read
  - Rule:            heap slot
  - Reason:          the target may have moved
...
--- !Missed
Pass:            tricolor
Name:            Kept
Function:        generated
Args:
  - Kind:            write
  - Rule:            loaded
  - Reason:          the object may be black
...
