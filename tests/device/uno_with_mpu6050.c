/* Runs a sketch on a simulated Uno with an MPU-6050 on I2C, and writes its serial port to stdout.
 * Usage: uno_with_mpu6050 SKETCH.elf MOTION
 * MOTION holds rows of six doubles, in g and degrees a second. Each reading takes the next row, and
 * the simulation ends with them. Like the real sensor, it sleeps until woken, and scales by the
 * ranges that were set. At a row that starts with NaN, it loses its power for a moment. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <avr_twi.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_elf.h>

enum { ADDRESS = 0x68, GYRO_CONFIG = 0x1B, ACCEL_CONFIG = 0x1C, OUTPUTS = 0x3B, POWER = 0x6B };
enum { ASLEEP = 0x40, CLOCK_HZ = 16000000, MOST_SECONDS = 60 };

static uint8_t registers[256] = {[POWER] = ASLEEP}, pointer;
static int selected, pointer_is_next, serial_port;
static FILE *motion;
static avr_irq_t *to_master;

static void measure(void) {
    static const double per_dps[] = {131, 65.5, 32.8, 16.4};
    double row[6];
    if (!fread(row, sizeof row, 1, motion)) {
        exit(0);
    }
    if (isnan(row[0])) {
        memset(registers, 0, sizeof registers);
        registers[POWER] = ASLEEP;
    }
    for (int axis = 0; axis < 6 && !(registers[POWER] & ASLEEP); ++axis) {
        const double scale = axis < 3 ? 16384 >> (registers[ACCEL_CONFIG] >> 3 & 3)
                                      : per_dps[registers[GYRO_CONFIG] >> 3 & 3];
        const uint16_t raw = (uint16_t)lround(fmax(-32768, fmin(32767, row[axis] * scale)));
        uint8_t *output = registers + OUTPUTS + 2 * (axis + axis / 3); /* past the temperature */
        output[0] = raw >> 8;
        output[1] = raw & 255;
    }
}

static void on_i2c(avr_irq_t *irq, uint32_t value, void *unused) {
    const avr_twi_msg_irq_t message = {.u.v = value};
    const avr_twi_msg_t twi = message.u.twi;
    if (twi.msg & TWI_COND_START) {
        selected = twi.addr >> 1 == ADDRESS;
        pointer_is_next = 1;
    }
    if (selected && twi.msg & (TWI_COND_START | TWI_COND_WRITE)) {
        avr_raise_irq(to_master, avr_twi_irq_msg(TWI_COND_ACK, twi.addr, 1));
    }
    if (selected && twi.msg & TWI_COND_WRITE) {
        *(pointer_is_next ? &pointer : &registers[pointer++]) = twi.data;
        pointer_is_next = 0;
    }
    if (selected && twi.msg & TWI_COND_READ) {
        if (pointer == OUTPUTS) {
            measure();
        }
        avr_raise_irq(to_master, avr_twi_irq_msg(TWI_COND_READ, twi.addr, registers[pointer++]));
    }
}

static void on_serial(avr_irq_t *irq, uint32_t value, void *unused) {
    const char letter = (char)value;
    if (write(serial_port, &letter, 1) != 1) {
        exit(1);
    }
}

int main(int count, char **arguments) {
    static elf_firmware_t firmware;
    uint32_t no_flags = 0;
    serial_port = dup(1);
    dup2(2, 1); /* simavr prints messages of its own. */
    avr_t *avr = avr_make_mcu_by_name("atmega328p");
    if (count != 3 || elf_read_firmware(arguments[1], &firmware) ||
        !(motion = fopen(arguments[2], "rb"))) {
        return 2;
    }
    firmware.frequency = CLOCK_HZ;
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_t *serial = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT);
    avr_irq_t *from_master = avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_OUTPUT);
    to_master = avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_INPUT);
    avr_irq_register_notify(serial, on_serial, NULL);
    avr_irq_register_notify(from_master, on_i2c, NULL);
    while (avr->cycle < (avr_cycle_count_t)MOST_SECONDS * CLOCK_HZ && avr_run(avr) != cpu_Crashed) {
    }
    return 1;
}
