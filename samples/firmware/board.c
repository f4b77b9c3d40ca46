/* An STM32F030 on its 8 MHz internal clock: the lamps on PA0 to PA4, and a button from PA5 to ground. */
#include <stdint.h>

#include "board.h"

#define CLOCK_HZ 8000000U
#define REGISTER(address) (*(volatile uint32_t *)(address))
#define SYSTICK_CONTROL REGISTER(0xE000E010U)
#define SYSTICK_RELOAD REGISTER(0xE000E014U)
#define SYSTICK_VALUE REGISTER(0xE000E018U)
#define RCC_AHBENR REGISTER(0x40021014U)
#define GPIOA_MODER REGISTER(0x48000000U)
#define GPIOA_PUPDR REGISTER(0x4800000CU)
#define GPIOA_IDR REGISTER(0x48000010U)
#define GPIOA_ODR REGISTER(0x48000014U)

/* From board.ld. */
extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

void board_reset(void);

bool board_button(void)
{
    return (GPIOA_IDR & (1U << 5)) == 0U;
}

void board_lamps(bool green, bool amber, bool red, bool walk, bool wait)
{
    GPIOA_ODR = (green ? 1U : 0U) | (amber ? 2U : 0U) | (red ? 4U : 0U) | (walk ? 8U : 0U) | (wait ? 16U : 0U);
}

/* Red for everyone, until the next reset. */
void board_halt(void)
{
    board_lamps(false, false, true, false, false);
    for (;;) {
    }
}

void board_reset(void)
{
    const uint32_t *from = data_image;

    for (uint32_t *to = data_start; to != data_end; to++) {
        *to = *from++;
    }
    for (uint32_t *to = bss_start; to != bss_end; to++) {
        *to = 0U;
    }
    RCC_AHBENR |= 1U << 17;  /* the clock of port A */
    GPIOA_MODER |= 0x155U;   /* PA0 to PA4 are outputs */
    GPIOA_PUPDR |= 1U << 10; /* PA5 is pulled up */
    crossing_start();
    SYSTICK_RELOAD = (CLOCK_HZ / TICKS_PER_SECOND) - 1U;
    SYSTICK_VALUE = 0U;
    SYSTICK_CONTROL = 7U; /* count the processor's clock, and interrupt */
    for (;;) {
        __asm__ volatile("wfi");
    }
}

/* The vector table: the stack, then the exceptions from 1. Number 15 is SysTick. */
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[15])(void);
} vectors = {stack_top, {board_reset, board_halt, board_halt, [14] = crossing_tick}};
