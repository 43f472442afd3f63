# The parts of the stepper that C cannot express.
        .text

# Zeroes the registers that a call may change, and 8 KiB of the stack below the caller.
        .globl wipe
wipe:   mov $0xe6, %eax         # the SSE, AVX and AVX-512 state, as far as the processor has it
        xor %edx, %edx
        xrstor initial_state(%rip)
        lea -8192(%rsp), %rdi
        mov %rdi, %rsp
        mov $1024, %ecx
        xor %eax, %eax
        rep stosq
        mov %rdi, %rsp
        .irp register, esi, edi, r8d, r9d, r10d, r11d
        xor %\register, %\register
        .endr
        ret

# Calls a function with the trap flag set. The handler clears it, at stepping_ends or before.
        .globl call_stepping, stepping_ends
call_stepping:
        push %rbx
        mov %rdi, %rbx
        call wipe
        pushf
        orq $0x100, (%rsp)
        popf
        call *%rbx
stepping_ends:
        pop %rbx
        ret

        .data
        .balign 64
initial_state:
        .zero 24
        .long 0x1f80            # MXCSR
        .zero 4096

        .section .note.GNU-stack, "", @progbits
