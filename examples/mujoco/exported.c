/* The team as it would run on the drones: the C that `phalanx export` wrote for each follower, with nothing else of Phalanx. */
#include "team.h"

#include <stddef.h>

#include "quadrotors_1.h"
#include "quadrotors_2.h"
#include "quadrotors_3.h"
#include "quadrotors_4.h"

#define FOR_EACH_FOLLOWER(action) action(1) action(2) action(3) action(4)
#define DECLARE(i) static quadrotors_##i##_controller follower##i;
#define START(i) quadrotors_##i##_start(&follower##i);
#define OBSERVE(i) quadrotors_##i##_observe(&follower##i, step, state[i - 1], offset[i - 1], NULL, &messages[i]);
#define STEP(i) commands[i - 1] = quadrotors_##i##_step(&follower##i, &heard[i - 1], 1);

FOR_EACH_FOLLOWER(DECLARE)
static quadrotors_message messages[QUADROTORS + 1];

void team_start(long seed, int has_nominal_model)
{
    (void)seed;
    (void)has_nominal_model;
    FOR_EACH_FOLLOWER(START)
}

/* The controllers may work in float. */
static void convert(quadrotors_real *to, const double *from)
{
    for (int j = 0; j < STATES; j++) {
        to[j] = (quadrotors_real)from[j];
    }
}

void team_command(
    long step, const double leader[STATES], double states[][STATES], double offsets[][STATES], double thrusts[][MOTORS])
{
    quadrotors_real goal[STATES], state[QUADROTORS][STATES], offset[QUADROTORS][STATES];
    const quadrotors_message *heard[QUADROTORS];
    const quadrotors_real *commands[QUADROTORS];
    convert(goal, leader);
    for (int k = 0; k < QUADROTORS; k++) {
        convert(state[k], states[k]);
        convert(offset[k], offsets[k]);
        heard[k] = &messages[HEARS[k]];
    }

    quadrotors_announce(&messages[0], step, goal);
    FOR_EACH_FOLLOWER(OBSERVE)
    FOR_EACH_FOLLOWER(STEP)
    for (int k = 0; k < QUADROTORS; k++) {
        for (int l = 0; l < MOTORS; l++) {
            thrusts[k][l] = commands[k][l];
        }
    }
}

void team_finish(void)
{
}
