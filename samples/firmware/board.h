/* What crossing.c and the board need from each other. */
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>

#define TICKS_PER_SECOND 100U

void crossing_start(void);
void crossing_tick(void);

bool board_button(void);
void board_lamps(bool green, bool amber, bool red, bool walk, bool wait);
void board_halt(void);

#endif
