/* Counts the instructions and the RAM of an exported controller's periods, on QEMU's Cortex-M4. run.sh builds it. */
#define main check
#include CHECK_FILE
#undef main

#define JOIN(a, b) a##b
#define NAMED(a, b) JOIN(a, b)
#define REGISTER(address) (*(volatile uint32_t *)(address))
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define SYSTICK_VALUE REGISTER(0xE000E018)

/* With -icount shift=0 an instruction takes 1 ns, and the board's clock runs at 25 MHz. */
enum { INSTRUCTIONS_PER_TICK = 40, TICK_MASK = 0xFFFFFF, PAINTED_WORDS = 4096, PAINT = 0x5AA5C33C, CALIBRATION_LOOPS = 10000 };
enum { MOST_INSTRUCTIONS = 20000, MOST_BYTES = 4000 };

extern void _start(void);

static void reset(void)
{
    COPROCESSOR_ACCESS |= 0xFu << 20;
    __asm__ volatile("dsb; isb");
    _start();
}

__attribute__((section(".vectors"), used)) static void (*const VECTORS[])(void) = {(void (*)(void))0x20010000, reset};

static NAMED(NAME, _controller) controller;
static NAMED(TEAM, _message) sent;

static long instructions_since(uint32_t start)
{
    return (long)((start - SYSTICK_VALUE) & TICK_MASK) * INSTRUCTIONS_PER_TICK;
}

/* Whether a loop of a known length is counted right. */
static int is_calibrated(void)
{
    uint32_t loops = CALIBRATION_LOOPS, start = SYSTICK_VALUE;
    __asm__ volatile("1: subs %0, #1; bne 1b" : "+r"(loops) : : "cc");
    long miss = instructions_since(start) - 2 * CALIBRATION_LOOPS;
    return miss >= -INSTRUCTIONS_PER_TICK && miss <= 2 * INSTRUCTIONS_PER_TICK;
}

int main(void)
{
    SYSTICK_RELOAD = TICK_MASK;
    SYSTICK_CONTROL = 5;
    if (check() != 0 || !is_calibrated()) {
        puts("The commands are wrong, or instructions are not counted right.");
        return 2;
    }

    volatile uint32_t *top;
    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (int k = 1; k <= PAINTED_WORDS; k++) {
        top[-k] = PAINT;
    }

    const int count = (int)(sizeof PERIODS / sizeof PERIODS[0]);
    long most = 0, sum = 0;
    NAMED(NAME, _start)(&controller);
    for (int step = 0; step < count; step++) {
        const NAMED(TEAM, _message) *heard[LINKS];
        for (int k = 0; k < LINKS; k++) {
            heard[k] = &PERIODS[step].heard[k];
        }

        uint32_t start = SYSTICK_VALUE;
        NAMED(NAME, _observe)(&controller, step, PERIODS[step].state, PERIODS[step].offset, step ? PERIODS[step - 1].command : NULL, &sent);
        NAMED(NAME, _step)(&controller, heard, LINKS);
        long taken = instructions_since(start);
        most = taken > most ? taken : most;
        sum += taken;
    }

    int words = PAINTED_WORDS;
    while (top[-words] == PAINT) {
        words--;
    }

    int messages = (1 + LINKS) * sizeof sent, stack = 4 * words, bytes = sizeof controller + messages + stack;
    printf("Instructions a period: at most %ld, %ld on average.\n", most, sum / count);
    printf("RAM: %d bytes (controller %d, messages in and out %d, stack %d).\n", bytes, (int)sizeof controller, messages, stack);
    return most > MOST_INSTRUCTIONS || bytes > MOST_BYTES;
}
