/* Installed under the name of each of Boehm's headers that Tricolor has no counterpart to. */
#error "Tricolor does not provide this part of Boehm's interface: see boehm.md in its manual"
