/* An Arduino Uno in simavr, at the pace of real time: uno SKETCH.elf
 *
 * Standard input is its serial line. SIGUSR1 hangs its program. For each change of pin 7 it prints
 * the level, the simulated milliseconds since the last byte or hang, and this machine's clock. */
#define _DEFAULT_SOURCE
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

#define CYCLES_PER_MS 16000
#define BYTES_PER_MS 8
#define DDRD 0x2A
#define PORTD 0x2B
#define SPARE_FLASH 0x7000

static volatile sig_atomic_t hang_asked;

static void ask_to_hang(int number) { hang_asked = number; }

static void skip_sleep(avr_t *avr, avr_cycle_count_t cycles) { (void)avr, (void)cycles; }

static double clock_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void hang(avr_t *avr)
{
    memcpy(avr->flash + SPARE_FLASH, "\xFF\xCF", 2); /* A jump to itself. */
    avr->pc = SPARE_FLASH;
    avr->state = cpu_Running;
}

int main(int argc, char **argv)
{
    static elf_firmware_t firmware;
    avr_t *avr = avr_make_mcu_by_name("atmega328p");
    if (argc != 2 || elf_read_firmware(argv[1], &firmware))
        return 2;
    avr_init(avr);
    firmware.frequency = 1000 * CYCLES_PER_MS;
    avr_load_firmware(avr, &firmware);
    avr->sleep = skip_sleep;
    avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);
    signal(SIGUSR1, ask_to_hang);

    const double started_s = clock_s();
    int level = -1;
    for (long ms = 0, event_ms = 0, hung = 0;; ms++) {
        uint8_t bytes[BYTES_PER_MS];
        const ssize_t count = read(STDIN_FILENO, bytes, sizeof bytes);
        for (ssize_t i = 0; i < count; i++)
            avr_raise_irq(uart, bytes[i]);
        if (count > 0 && !hung)
            event_ms = ms;
        if (hang_asked && !hung) {
            hang(avr);
            hung = 1;
            event_ms = ms;
        }
        while (avr->cycle < (avr_cycle_count_t)(ms + 1) * CYCLES_PER_MS)
            if (avr_run(avr) == cpu_Crashed)
                return 1;
        const int now = (avr->data[DDRD] & avr->data[PORTD]) >> 7;
        if (now != level) {
            printf("pin %d %ld %f\n", level = now, ms - event_ms, clock_s());
            fflush(stdout);
        }
        if (started_s + 1e-3 * (double)ms > clock_s())
            usleep(1000);
    }
}
