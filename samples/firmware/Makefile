SYNCHARTS = syncharts
STYLE = --strategy readable
CC = arm-none-eabi-gcc
CFLAGS = -mcpu=cortex-m0 -mthumb -std=c99 -Os -Wall -Wextra -Werror -ffunction-sections -fdata-sections
LDFLAGS = -nostartfiles --specs=nano.specs -Wl,--gc-sections -T board.ld

crossing.elf: crossing.c board.c traffic.c traffic.h board.h board.ld
	$(CC) $(CFLAGS) $(filter %.c,$^) $(LDFLAGS) -o $@

# One command makes both files.
%.c %.h: ../%.xml
	$(SYNCHARTS) compile $< -o $*.c $(STYLE)
