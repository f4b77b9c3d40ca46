#include "board.h"
#include "traffic.h"

static Traffic_machine machine;

/* Runs once, before the timer starts. */
void crossing_start(void)
{
    (void)Traffic_reset(&machine);
}

/* The timer's interrupt handler. One tick is one instant. */
void crossing_tick(void)
{
    static uint32_t ticks = 0U;
    Traffic_inputs in;
    Traffic_outputs out;

    ticks = (ticks + 1U) % TICKS_PER_SECOND;
    in.has_Second = ticks == 0U;
    in.has_Button = board_button();
    if (Traffic_step(&machine, &in, &out) == 0) {
        board_lamps(out.has_Green, out.has_Amber, out.has_Red, out.has_Walk, out.has_Wait);
    } else {
        board_halt();
    }
}
