/* Checks $name.c against periods that the C# controller ran, with the same stages. Written by phalanx export.
 *
 *     cc -std=c99 $name.c $name_check.c -lm && ./a.out
 *
 * Add -DPHALANX_FLOAT to check it in float. It exits with 1 if a command is off by more than the tolerance.
 */
#include "$name.h"

#include <math.h>
#include <stdio.h>

/* As a share of half of an input's range. It allows for the rounding of the readings, as far as that is harmless. */
#ifdef PHALANX_FLOAT
#define TOLERANCE $tolerance
#define CAUSE "$cause"
#else
#define TOLERANCE $fine
#define CAUSE ""
#endif

#define LINKS $links

static const double HALF_RANGE[$TEAM_INPUTS] = $halves;

static const struct period {
    $team_real state[$TEAM_STATES], offset[$TEAM_STATES];
    $team_message heard[LINKS];
    $team_real command[$TEAM_INPUTS];
} PERIODS[] = {
$periods
};

int main(void)
{
    static $name_controller controller;
    const int count = (int)(sizeof PERIODS / sizeof PERIODS[0]);
    double largest = 0;
    $name_start(&controller);
    for (int step = 0; step < count; step++) {
        const struct period *period = &PERIODS[step];
        const $team_message *heard[LINKS];
        $team_message sent;
        for (int k = 0; k < LINKS; k++) {
            heard[k] = &period->heard[k];
        }

        /* The recorded machine moved under the recorded commands, so those are what was applied. */
        $name_observe(&controller, step, period->state, period->offset, step > 0 ? PERIODS[step - 1].command : NULL, &sent);
        const $team_real *command = $name_step(&controller, heard, LINKS);
        for (int l = 0; l < $TEAM_INPUTS; l++) {
            double miss = fabs((double)command[l] - (double)period->command[l]) / HALF_RANGE[l];
            if (!(miss <= TOLERANCE)) {
                printf("FAILED at step %d: input %d is off by %.2g of half its range.%s\n", step, l, miss, CAUSE);
                return 1;
            }
            largest = fmax(largest, miss);
        }
    }

    printf("%d periods agree. The largest difference is %.2g of half an input's range.\n", count, largest);
    return 0;
}
