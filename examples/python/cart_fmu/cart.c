/* A cart of 1.2 kg with quadratic drag, as an FMI 2 co-simulation FMU. It stands in for one that a modelling tool exports. */
#include <math.h>
#include <stdlib.h>

enum { X, V, FORCE, X0, V0, VARIABLES };
enum { OK = 0, ERROR = 3, SUBSTEPS = 100 };

const char *fmi2GetTypesPlatform(void) { return "default"; }
const char *fmi2GetVersion(void) { return "2.0"; }
void *fmi2Instantiate(void) { return calloc(VARIABLES, sizeof(double)); }
void fmi2FreeInstance(double *cart) { free(cart); }

int fmi2ExitInitializationMode(double *cart) {
    cart[X] = cart[X0];
    cart[V] = cart[V0];
    return OK;
}

int fmi2GetReal(const double *cart, const unsigned *which, size_t count, double *values) {
    for (size_t k = 0; k < count; k++) {
        if (which[k] >= VARIABLES) return ERROR;
        values[k] = cart[which[k]];
    }
    return OK;
}

int fmi2SetReal(double *cart, const unsigned *which, size_t count, const double *values) {
    for (size_t k = 0; k < count; k++) {
        if (which[k] >= VARIABLES) return ERROR;
        cart[which[k]] = values[k];
    }
    return OK;
}

int fmi2DoStep(double *cart, double time, double period) {
    (void)time;
    for (int k = 0; k < SUBSTEPS; k++) {
        double change = period / SUBSTEPS * (cart[FORCE] - 0.4 * cart[V] * fabs(cart[V])) / 1.2;
        cart[X] += period / SUBSTEPS * (cart[V] + change / 2);
        cart[V] += change;
    }
    return OK;
}

/* The standard wants all of its functions to be there. These have nothing to do, or are not supported. */
#define ANSWER(name, status) int fmi2##name(void) { return status; }
ANSWER(SetDebugLogging, OK) ANSWER(SetupExperiment, OK) ANSWER(EnterInitializationMode, OK) ANSWER(Terminate, OK)
ANSWER(Reset, ERROR) ANSWER(CancelStep, ERROR) ANSWER(GetDirectionalDerivative, ERROR)
ANSWER(GetInteger, ERROR) ANSWER(GetBoolean, ERROR) ANSWER(GetString, ERROR)
ANSWER(SetInteger, ERROR) ANSWER(SetBoolean, ERROR) ANSWER(SetString, ERROR)
ANSWER(GetFMUstate, ERROR) ANSWER(SetFMUstate, ERROR) ANSWER(FreeFMUstate, ERROR)
ANSWER(SerializedFMUstateSize, ERROR) ANSWER(SerializeFMUstate, ERROR) ANSWER(DeSerializeFMUstate, ERROR)
ANSWER(SetRealInputDerivatives, ERROR) ANSWER(GetRealOutputDerivatives, ERROR)
ANSWER(GetStatus, ERROR) ANSWER(GetRealStatus, ERROR) ANSWER(GetIntegerStatus, ERROR) ANSWER(GetBooleanStatus, ERROR)
ANSWER(GetStringStatus, ERROR)
