/* Enough of a board to run a sketch on the host. A sample comes from stdin whenever the sketch asks
 * the sensor; EEPROM is a file; and the serial port types `typed`, each line at its sample. */
#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

class __FlashStringHelper;
#define F(text) reinterpret_cast<const __FlashStringHelper *>(text)
#define isDigit isdigit

static char **typed;
static long samples_given;

static unsigned long micros() {
    static unsigned long now;
    return now += 1000;
}

static void delay(unsigned long) {}

static struct {
    void begin(long) {}
    int available() {
        return *typed && atol(typed[0]) <= samples_given;
    }
    int read() {
        const char letter = *typed[1]++;
        typed += *typed[1] ? 0 : 2;
        return letter;
    }
    void print(int number) {
        printf("%d", number);
    }
    void print(char letter) {
        putchar(letter);
    }
    void print(const __FlashStringHelper *text) {
        fputs((const char *)text, stdout);
    }
    void println(const __FlashStringHelper *text) {
        puts((const char *)text);
    }
} Serial;

static struct {
    uint8_t reading[14], *next;
    void begin() {}
    void setClock(long) {}
    void beginTransmission(uint8_t) {}
    void write(uint8_t) {}
    void write(const uint8_t *, int) {}
    int endTransmission(bool = true) {
        return 0;
    }
    int requestFrom(uint8_t, uint8_t count) {
        if (!fread(next = reading, count, 1, stdin)) {
            exit(0);
        }
        ++samples_given;
        return count;
    }
    int read() {
        return *next++;
    }
} Wire;

static struct {
    template <typename Stored> void get(int, Stored &stored) {
        if (FILE *file = fopen("eeprom", "rb")) {
            (void)!fread(&stored, 1, sizeof stored, file);
            fclose(file);
        }
    }
    template <typename Stored> void put(int, const Stored &stored) {
        FILE *file = fopen("eeprom", "wb");
        fwrite(&stored, 1, sizeof stored, file);
        fclose(file);
    }
} EEPROM;

void setup();
void loop();

/* Arguments: pairs of a sample's number and the text to type then. */
int main(int, char **arguments) {
    typed = arguments + 1;
    for (setup();;) {
        loop();
    }
}
