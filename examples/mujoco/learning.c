/* A team that learns in flight, through phalanx.h. It leaves what each follower learned in learned-1.json to learned-4.json. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "phalanx.h"
#include "team.h"

/* What the controllers are told, as in quadrotors.toml. The mass is 20% too high, and the air is left out. */
#ifndef MASS
#define MASS 0.0324
#endif
static const double JX = 1.4e-5, JZ = 2.17e-5, ARM = 0.028, TORQUE_PER_THRUST = 0.0251, GRAVITY = 9.81;

static const char SETTINGS[] =
    "{\"id\": %d, \"neighbors\": [%d], \"seed\": %ld, \"period\": %g,"
    " \"states\": [\"x\", \"y\", \"z\", \"roll\", \"pitch\", \"yaw\", \"vx\", \"vy\", \"vz\", \"p\", \"q\", \"r\"],"
    " \"inputs\": [\"a\", \"b\", \"c\", \"d\"], \"input_range\": [[0, 0.149], [0, 0.149], [0, 0.149], [0, 0.149]],"
    " \"cost\": {\"Q\": [100, 100, 100, 4, 4, 10, 4, 4, 4, 0.1, 0.1, 0.1], \"R\": 3000}}";

static phalanx_controller *followers[QUADROTORS];
static phalanx_leader *beacon;
static uint8_t *messages;
static size_t size;

static void check(phalanx_status status)
{
    if (status != PHALANX_OK) {
        fprintf(stderr, "%s\n", phalanx_error());
        exit(2);
    }
}

static void nominal_drift(void *user, double time, const double *x, double *f)
{
    (void)user;
    (void)time;
    double turn = x[Q] * sin(x[ROLL]) + x[R] * cos(x[ROLL]);
    memcpy(f + X, x + VX, 3 * sizeof *x);
    f[ROLL] = x[P] + turn * tan(x[PITCH]);
    f[PITCH] = x[Q] * cos(x[ROLL]) - x[R] * sin(x[ROLL]);
    f[YAW] = turn / cos(x[PITCH]);
    f[VZ] = -GRAVITY;
    f[P] = (JX - JZ) / JX * x[Q] * x[R];
    f[Q] = (JZ - JX) / JX * x[P] * x[R];
}

static void input_matrix(const double *x, double g[STATES][MOTORS])
{
    static const int left[MOTORS] = {1, 1, -1, -1}, ahead[MOTORS] = {1, -1, -1, 1};
    memset(g, 0, STATES * sizeof *g);
    for (int l = 0; l < MOTORS; l++) {
        g[VX][l] = (cos(x[ROLL]) * sin(x[PITCH]) * cos(x[YAW]) + sin(x[ROLL]) * sin(x[YAW])) / MASS;
        g[VY][l] = (cos(x[ROLL]) * sin(x[PITCH]) * sin(x[YAW]) - sin(x[ROLL]) * cos(x[YAW])) / MASS;
        g[VZ][l] = cos(x[ROLL]) * cos(x[PITCH]) / MASS;
        g[P][l] = left[l] * ARM / JX;
        g[Q][l] = -ahead[l] * ARM / JX;
        g[R][l] = -left[l] * ahead[l] * TORQUE_PER_THRUST / JZ;
    }
}

void team_start(long seed, int has_nominal_model)
{
    for (int k = 0; k < QUADROTORS; k++) {
        char settings[2 * sizeof SETTINGS];
        snprintf(settings, sizeof settings, SETTINGS, k + 1, HEARS[k], seed, PERIOD);
        check(phalanx_create(settings, has_nominal_model ? nominal_drift : NULL, NULL, &followers[k]));
    }

    check(phalanx_leader_create(STATES, MOTORS, PERIOD, &beacon, &size));
    messages = calloc(QUADROTORS + 1, size);
}

void team_command(
    long step, const double leader[STATES], double states[][STATES], double offsets[][STATES], double thrusts[][MOTORS])
{
    check(phalanx_leader_announce(beacon, step, leader, STATES, messages, size));
    for (int k = 0; k < QUADROTORS; k++) {
        double g[STATES][MOTORS];
        input_matrix(states[k], g);
        phalanx_measurement measurement = {
            .step = step, .state = {states[k], STATES}, .input_matrix = {g[0], STATES * MOTORS}, .offset = {offsets[k], STATES}};
        check(phalanx_observe(followers[k], &measurement, messages + (k + 1) * size, size));
    }

    for (int k = 0; k < QUADROTORS; k++) {
        check(phalanx_hear(followers[k], messages + HEARS[k] * size, size));
        check(phalanx_step(followers[k], thrusts[k], MOTORS));
    }
}

void team_finish(void)
{
    for (int k = 0; k < QUADROTORS; k++) {
        char name[32];
        const char *saved;
        snprintf(name, sizeof name, "learned-%d.json", k + 1);
        check(phalanx_save(followers[k], &saved));
        FILE *file = fopen(name, "w");
        if (!file || fputs(saved, file) == EOF || fclose(file) == EOF) {
            perror(name);
            exit(2);
        }

        phalanx_free(followers[k]);
    }

    phalanx_leader_free(beacon);
    free(messages);
}
