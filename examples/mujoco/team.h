/* The controllers of the four quadrotors, as the mission sees them. learning.c and exported.c each give a team. */
#ifndef TEAM_H
#define TEAM_H

enum { QUADROTORS = 4, STATES = 12, MOTORS = 4 };

/* A state is the position, the roll, pitch and yaw, the velocity in the world's frame, and the angular velocity in the body's. */
enum { X, Y, Z, ROLL, PITCH, YAW, VX, VY, VZ, P, Q, R };

#define PERIOD 0.01

/* Whom each follower hears: two chains behind the leader, which is 0. */
static const int HEARS[QUADROTORS] = {0, 1, 0, 3};

void team_start(long seed, int has_nominal_model);

void team_command(
    long step, const double leader[STATES], double states[][STATES], double offsets[][STATES], double thrusts[][MOTORS]);

void team_finish(void);

#endif
