/* Four quadrotors start in the air, out of place, and follow a leader round a circle. Later a motor of the first is attacked.
 *
 *     mission quadrotors.xml [SEED [no-model]]
 *
 * The seed draws the start and the sensors' noise. Exits with 1 unless all stay within 5 cm of their places under the attack.
 */
#include <math.h>
#include <mujoco/mujoco.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "team.h"

static const double DURATION = 25, SETTLED_BY = 10, ATTACK_START = 15, TOLERANCE = 0.05;

/* The standard deviations of a motion capture system and a gyroscope. */
static const double NOISE[STATES] = {5e-4, 5e-4, 5e-4, 2e-3, 2e-3, 2e-3, 5e-3, 5e-3, 5e-3, 0.01, 0.01, 0.01};

static double offsets[QUADROTORS][STATES] = {{-0.6, 0.6}, {-1.2, 1.2}, {-0.6, -0.6}, {-1.2, -1.2}};

static unsigned long long random_state;

/* Between -1 and 1. The C library's generator differs between platforms. */
static double uniform(void)
{
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return ldexp((double)(random_state >> 11), -52) - 1;
}

static void lead(double time, double leader[STATES])
{
    const double radius = 1, rate = 0.3;
    memset(leader, 0, STATES * sizeof *leader);
    leader[X] = radius * sin(rate * time);
    leader[Y] = radius * (1 - cos(rate * time));
    leader[Z] = 2;
    leader[VX] = radius * rate * cos(rate * time);
    leader[VY] = radius * rate * sin(rate * time);
}

/* False thrust, of up to 45% of what a motor gives in hover. */
static double attack(double time)
{
    return time < ATTACK_START ? 0 : -0.02 - 0.01 * sin(2 * (time - ATTACK_START));
}

static void release(mjData *data, int k)
{
    double leader[STATES], *pose = data->qpos + 7 * k;
    lead(0, leader);
    for (int j = X; j <= Z; j++) {
        pose[j] = leader[j] + offsets[k][j] + 0.2 * uniform();
        pose[4 + j] = 0.03 * uniform();
    }
    mju_normalize4(pose + 3);
}

static void measure(const mjData *data, int k, double state[STATES])
{
    const double *pose = data->qpos + 7 * k;
    double turn[9];
    mju_quat2Mat(turn, pose + 3);
    mju_copy3(state + X, pose);
    state[ROLL] = atan2(turn[7], turn[8]);
    state[PITCH] = atan2(-turn[6], hypot(turn[7], turn[8]));
    state[YAW] = atan2(turn[3], turn[0]);
    mju_copy(state + VX, data->qvel + 6 * k, 6);
    for (int j = 0; j < STATES; j++) {
        state[j] += NOISE[j] * (uniform() + uniform() + uniform());
    }
}

static double largest_error(const mjData *data, const double leader[STATES])
{
    double largest = 0;
    for (int k = 0; k < QUADROTORS; k++) {
        double place[3];
        mju_add3(place, leader, offsets[k]);
        largest = fmax(largest, mju_dist3(place, data->qpos + 7 * k));
    }
    return largest;
}

int main(int count, char **arguments)
{
    char problem[1000] = "Usage: mission quadrotors.xml [SEED [no-model]]";
    int is_usage = count == 2 || count == 3 || (count == 4 && strcmp(arguments[3], "no-model") == 0);
    mjModel *model = is_usage ? mj_loadXML(arguments[1], NULL, problem, sizeof problem) : NULL;
    if (!model) {
        fprintf(stderr, "%s\n", problem);
        return 2;
    }

    long seed = count > 2 ? atol(arguments[2]) : 0;
    mjData *data = mj_makeData(model);
    random_state = 0x9E3779B97F4A7C15u * (unsigned long long)(seed + 1);
    for (int k = 0; k < QUADROTORS; k++) {
        release(data, k);
    }

    double at_first = 0, in_formation = 0, under_attack = 0;
    long touches = 0;
    team_start(seed, count < 4);
    for (long step = 0; step * PERIOD <= DURATION; step++) {
        double time = step * PERIOD, leader[STATES], states[QUADROTORS][STATES], thrusts[QUADROTORS][MOTORS];
        lead(time, leader);
        double *worst = time < SETTLED_BY ? &at_first : time < ATTACK_START ? &in_formation : &under_attack;
        *worst = fmax(*worst, largest_error(data, leader));
        touches += data->ncon > 0;
        for (int k = 0; k < QUADROTORS; k++) {
            measure(data, k, states[k]);
        }

        team_command(step, leader, states, offsets, thrusts);
        memcpy(data->ctrl, thrusts, sizeof thrusts);
        data->ctrl[0] += attack(time);
        for (long substep = lround(PERIOD / model->opt.timestep); substep > 0; substep--) {
            mj_step(model, data);
        }
    }

    team_finish();
    int has_held = fmax(in_formation, under_attack) <= TOLERANCE && touches == 0;
    printf(
        "%s. Largest error: %.1f cm at first, %.1f cm in formation, %.1f cm under attack. Periods in contact: %ld.\n",
        has_held ? "Held" : "NOT held", 100 * at_first, 100 * in_formation, 100 * under_attack, touches);
    mj_deleteData(data);
    mj_deleteModel(model);
    return !has_held;
}
