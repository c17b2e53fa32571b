/* Streams cases.h through an export on an ATmega328P. Prints each row, then the RAM used. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include <stdlib.h>

#include "export.h"
#include "replay.h"
#include "cases.h"

#define PAINT 0xa5

extern uint8_t __heap_start;

static API(t) recogniser;
static API(feed_t) feed;
static followers_t followers;
static API(result_t) result;
static int32_t row[ROW_LENGTH];

static void put(char letter) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)letter;
}

static void print(int32_t number) {
    char digits[12], *digit = ltoa(number, digits, 10);
    put('<');
    while (*digit) {
        put(*digit++);
    }
    put('>');
    put('\n');
}

int main(void) {
    uint8_t *unused;
    UCSR0B = _BV(TXEN0);
    for (unused = &__heap_start; unused < (uint8_t *)SP - 16; ++unused) {
        *(volatile uint8_t *)unused = PAINT;
    }
    API(init)(&recogniser);
    API(feed_init)(&feed);
    INIT_FOLLOWERS(followers);
    for (unsigned pushed = 1; pushed <= sizeof samples / sizeof *samples; ++pushed) {
        int16_t sample[CONSTANT(CHANNELS)];
        memcpy_P(sample, samples[pushed - 1], sizeof sample);
        if (API(feed)(&feed, &recogniser, sample)) {
            API(classify)(&recogniser, &result);
            write_row(row, pushed, &recogniser, &result, &followers);
            for (int index = 0; index < ROW_LENGTH; ++index) {
                print(row[index]);
            }
        }
    }
    for (unused = &__heap_start; *unused == PAINT; ++unused) {
    }
    print(RAMEND + 1 - RAMSTART - (unused - &__heap_start) - (int)sizeof row);
    cli();
    sleep_mode();
}
