@ Routines of the ARM run-time ABI. They move words where memory is aligned, and bytes otherwise.
.syntax unified

.pushsection .text.precoord_word_copy, "ax", %progbits
.p2align 2
.weak __aeabi_memcpy, __aeabi_memcpy4, __aeabi_memcpy8
.type __aeabi_memcpy, %function
.type __aeabi_memcpy4, %function
.type __aeabi_memcpy8, %function
@ r0 target, r1 source, r2 size
__aeabi_memcpy:
    movs r3, r0
    orrs r3, r1
    lsls r3, r3, #30
    beq 1f
    subs r2, #1
    b 3f
__aeabi_memcpy4:
__aeabi_memcpy8:
1:  subs r2, #4
    bcc 2f
    ldm r1!, {{r3}}
    stm r0!, {{r3}}
    b 1b
2:  adds r2, #3
3:  bmi 4f
    ldrb r3, [r1, r2]
    strb r3, [r0, r2]
    subs r2, #1
    b 3b
4:  bx lr
.popsection

.pushsection .text.precoord_word_fill, "ax", %progbits
.p2align 2
.weak __aeabi_memclr, __aeabi_memclr4, __aeabi_memclr8, __aeabi_memset4
.type __aeabi_memclr, %function
.type __aeabi_memclr4, %function
.type __aeabi_memclr8, %function
.type __aeabi_memset4, %function
@ r0 target, r1 size, r2 byte
__aeabi_memclr:
    movs r2, #0
    lsls r3, r0, #30
    beq 1f
    subs r1, #1
    b 3f
__aeabi_memclr4:
__aeabi_memclr8:
    movs r2, #0
__aeabi_memset4:
    uxtb r2, r2
    lsls r3, r2, #8
    orrs r2, r3
    lsls r3, r2, #16
    orrs r2, r3
1:  subs r1, #4
    bcc 2f
    stm r0!, {{r2}}
    b 1b
2:  adds r1, #3
3:  bmi 4f
    strb r2, [r0, r1]
    subs r1, #1
    b 3b
4:  bx lr
.popsection
