// The printed law on the paper's plant (examples/paper-literal.toml), in plain C++.
//
//     g++ -O3 -march=native printed_law.cpp -o printed_law && ./printed_law [RUNS]
//
// prints the last run's metrics and final weights, and the time per run, as JSON.

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>

namespace {

constexpr int Followers = 4, Bells = 6;
constexpr int Steps = 2500, AttackStep = 800, SteadyStep = 1500;
constexpr int Window = 25, ReplayEvery = 5, ReplaySize = 80, LastReplayStep = 800;
constexpr double Step = 0.01, Limit = 40, R = 0.08, Gamma = 10, SettlingRadius = 0.5;
constexpr double Gain = 2e-5, Leakage = 1e-3, Width = 3.5;

using State = std::array<double, 4>;
using Pair = std::array<double, 2>;
using Features = std::array<double, Bells>;

constexpr State Q{10, 10, 1, 1}, Scale{5, 5, 3, 3};
constexpr State Centers[Bells] = {
    {2.5, 0, 6, 0},   {1.25, 2.165064, 3, 5.196152},     {-1.25, 2.165064, -3, 5.196152},
    {-2.5, 0, -6, 0}, {-1.25, -2.165064, -3, -5.196152}, {1.25, -2.165064, 3, -5.196152},
};
constexpr int Neighbors[Followers][2] = {{1, 3}, {0, 2}, {1, 3}, {0, 2}};
constexpr double Pinning[Followers] = {1.4, 0, 0, 1.2};
constexpr State Offset[Followers] = {{-10, -6, 0, 0}, {10, -6, 0, 0}, {-10, 6, 0, 0}, {10, 6, 0, 0}};
constexpr double Ax1[] = {0.32, 0.46, 0.39, 0.54}, Ax2[] = {0.15, 0.11, 0.18, 0.13};
constexpr double Ay1[] = {0.41, 0.34, 0.52, 0.47}, Ay2[] = {0.12, 0.19, 0.14, 0.17};
constexpr double Wx1[] = {0.83, 1.07, 0.76, 1.23}, Wx2[] = {1.64, 1.41, 1.89, 1.52};
constexpr double Wy1[] = {0.91, 1.18, 0.87, 1.31}, Wy2[] = {1.72, 1.55, 1.96, 1.63};

// What depends on time alone.
struct Forcing {
    Pair acceleration{}, attack{};
};

Forcing follower_forcing(int i, double t, bool attacked) {
    const double theta = 0.7 * i, phi = 0.45 + 0.30 * i;
    Forcing f;
    f.acceleration = {
        0.035 * std::cos(0.80 * t + theta) + 0.045 * std::sin((1.30 + 0.10 * i) * t)
            + 0.018 * std::cos((2.20 + 0.07 * i) * t + 0.30 * i),
        0.035 * std::sin(0.70 * t + theta) + 0.040 * std::cos((1.50 + 0.08 * i) * t)
            + 0.020 * std::sin((2.45 + 0.09 * i) * t + 0.20 * i)};
    if (attacked) {
        f.attack = {Ax1[i] * std::sin(Wx1[i] * t + theta) + Ax2[i] * std::cos(Wx2[i] * t + phi),
                    Ay1[i] * std::cos(Wy1[i] * t + phi) + Ay2[i] * std::sin(Wy2[i] * t + theta)};
    }
    return f;
}

Pair input_gains(int i, const State& x) {
    return {1 + 0.08 * std::cos(0.30 * x[0] + 0.20 * i), 0.95 + 0.08 * std::sin(0.25 * x[1] - 0.20 * i)};
}

State follower_rate(int i, const State& x, const Pair& u, const Forcing& f) {
    const auto [px, py, vx, vy] = x;
    const Pair g = input_gains(i, x);
    const double c = 0.02 * vx * vy / (1 + 0.20 * (vx * vx + vy * vy));
    return {vx, vy,
            -0.30 * vx + 0.16 * std::sin(0.45 * px) + 0.05 * std::sin(py * vx / 8) + c + f.acceleration[0]
                + g[0] * (u[0] + f.attack[0]),
            -0.28 * vy + 0.15 * std::sin(0.42 * py) + 0.05 * std::sin(px * vy / 8) - c + f.acceleration[1]
                + g[1] * (u[1] + f.attack[1])};
}

Pair leader_forcing(double t) { return {0.480 * std::cos(0.32 * t), 0.420 * std::sin(0.28 * t)}; }

State leader_rate(const State& x, const Pair& f) {
    return {x[2], x[3], -0.035 * x[0] - 0.160 * x[2] + f[0], -0.030 * x[1] - 0.180 * x[3] + f[1]};
}

State moved(State x, double time, const State& rate) {
    for (int j = 0; j < 4; j++) x[j] += time * rate[j];
    return x;
}

template <class Force, class Rate>
void rk4(State& x, double t, Force force, Rate rate) {
    const auto middle = force(t + Step / 2);
    const State k1 = rate(x, force(t));
    const State k2 = rate(moved(x, Step / 2, k1), middle);
    const State k3 = rate(moved(x, Step / 2, k2), middle);
    const State k4 = rate(moved(x, Step, k3), force(t + Step));
    for (int j = 0; j < 4; j++) x[j] += Step / 6 * (k1[j] + 2 * k2[j] + 2 * k3[j] + k4[j]);
}

double dot(const Features& a, const Features& b) {
    double sum = 0;
    for (int k = 0; k < Bells; k++) sum += a[k] * b[k];
    return sum;
}

struct Record {
    Features change{}, psi{};
    double rho = 0;
};

struct Critic {
    Features weights{50, 50, 50, 50, 50, 50};
    Features past_phi[Window]{};
    double past_integral[Window]{};
    Record stack[ReplaySize];
    int stored = 0;

    void add_slope(const Record& record, Features& slope) const {
        const double residual = dot(weights, record.change) + record.rho, size = std::abs(residual);
        const double signal = std::copysign(1.20 * std::pow(size, 0.65) + 0.18 * std::pow(size, 1.70), residual);
        for (int k = 0; k < Bells; k++) slope[k] += signal * record.psi[k];
    }

    void learn(int step, const Features& phi, double integral) {
        const int oldest = step % Window;
        Record now;
        for (int k = 0; k < Bells; k++) now.change[k] = phi[k] - past_phi[oldest][k];
        now.rho = integral - past_integral[oldest];
        past_phi[oldest] = phi;
        past_integral[oldest] = integral;
        if (step < Window) return;

        const double inverse_norm = 1 / (1 + dot(now.change, now.change));
        for (int k = 0; k < Bells; k++) now.psi[k] = now.change[k] * inverse_norm;
        if (step % ReplayEvery == 0 && step <= LastReplayStep && stored < ReplaySize) stack[stored++] = now;

        Features slope{};
        add_slope(now, slope);
        for (int r = 0; r < stored; r++) add_slope(stack[r], slope);
        for (int k = 0; k < Bells; k++) weights[k] -= Gain * Step * (slope[k] + Leakage * weights[k]);
    }
};

struct Result {
    double settling_time = -1, steady_error = 0, cost = 0, peak_input = 0;
    Features weights[Followers]{};
};

Result run(State leader) {
    State x[Followers] = {{-5, -10, 2.2, 0.8}, {6, -1, 0.5, 2.5}, {-4, 9, 2.0, 2.3}, {5, 2, 0.3, 1.0}};
    Critic critics[Followers];
    double integral[Followers]{}, last_state_cost[Followers]{}, last_utility[Followers]{}, last_charge[Followers]{};
    Result result;

    for (int step = 0; step <= Steps; step++) {
        const double t = step * Step;
        Pair g[Followers], u[Followers];
        double utility[Followers]{}, squared_error = 0;
        for (int i = 0; i < Followers; i++) g[i] = input_gains(i, x[i]);

        for (int i = 0; i < Followers; i++) {
            const auto [a, b] = Neighbors[i];
            const double coupling = 2 + Pinning[i];
            State scaled;
            double square = 0, state_cost = 0;
            for (int j = 0; j < 4; j++) {
                const double chi = coupling * (x[i][j] - Offset[i][j]) - (x[a][j] - Offset[a][j]) - (x[b][j] - Offset[b][j])
                    - Pinning[i] * leader[j];
                scaled[j] = chi / Scale[j];
                square += chi * chi;
                state_cost += Q[j] * chi * chi;
            }
            state_cost += std::pow(square, 0.65) + 0.1 * std::pow(square, 1.35);
            squared_error += square;

            // Inputs and adversaries act on the velocities, so only that half of the gradient is needed.
            Features phi;
            Pair gradient{};
            for (int k = 0; k < Bells; k++) {
                const State away = moved(scaled, -1, Centers[k]);
                double distance = 0;
                for (double part : away) distance += part * part;
                phi[k] = std::exp(distance * (-1 / (Width * Width)));
                for (int l = 0; l < 2; l++) {
                    gradient[l] += critics[i].weights[k] * phi[k] * away[2 + l] * (-2 / (Width * Width * Scale[2 + l]));
                }
            }

            double charge = 0;
            for (int l = 0; l < 2; l++) {
                const double z = coupling * g[i][l] * gradient[l] / (2 * R * Limit), tanh = std::tanh(z);
                u[i][l] = -Limit * tanh;
                utility[i] += 2 * R * Limit * Limit * (z * tanh - std::log(std::cosh(z)));
                const double exposure = coupling * coupling * (1 + g[i][l] * g[i][l]) + 2 + g[a][l] * g[a][l] + g[b][l] * g[b][l];
                charge += exposure * gradient[l] * gradient[l] / (4 * Gamma * Gamma);
                result.peak_input = std::max(result.peak_input, std::abs(u[i][l]));
            }

            if (step > 0) {
                const double own = (last_state_cost[i] + state_cost) / 2 + last_utility[i];
                integral[i] += Step * (own + last_utility[a] + last_utility[b] - last_charge[i]);
                result.cost += Step * own;
            }
            last_state_cost[i] = state_cost;
            last_charge[i] = charge;
            critics[i].learn(step, phi, integral[i]);
        }
        std::copy(utility, utility + Followers, last_utility);

        const double error = std::sqrt(squared_error);
        if (error > SettlingRadius) result.settling_time = -1;
        else if (result.settling_time < 0) result.settling_time = t;
        if (step >= SteadyStep) result.steady_error = std::max(result.steady_error, error);
        if (step == Steps) break;

        rk4(leader, t, leader_forcing, leader_rate);
        for (int i = 0; i < Followers; i++) {
            rk4(x[i], t, [&](double time) { return follower_forcing(i, time, step >= AttackStep); },
                [&](const State& state, const Forcing& f) { return follower_rate(i, state, u[i], f); });
        }
    }

    for (int i = 0; i < Followers; i++) result.weights[i] = critics[i].weights;
    return result;
}

}  // namespace

int main(int argc, char** argv) {
    const int runs = argc > 1 ? std::atoi(argv[1]) : 1;
    if (runs < 1) {
        std::fputs("usage: printed_law [RUNS], with RUNS 1 or more\n", stderr);
        return 1;
    }

    // Volatile, so that the compiler can neither merge the identical runs nor drop all but the last.
    volatile double origin = 0, sink = 0;
    Result result;
    const auto start = std::chrono::steady_clock::now();
    for (int k = 0; k < runs; k++) {
        result = run({origin, 0, 1.2, 1.6});
        sink = sink + result.cost;
    }
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;

    if (result.settling_time < 0) std::printf("{\"settling_time\": null");
    else std::printf("{\"settling_time\": %.17g", result.settling_time);
    std::printf(", \"steady_error\": %.17g, \"cost\": %.17g, \"peak_input\": %.17g, \"weights\": [",
                result.steady_error, result.cost, result.peak_input);
    for (int i = 0; i < Followers; i++) {
        for (int k = 0; k < Bells; k++) std::printf("%s%.17g", k > 0 ? ", " : i > 0 ? "], [" : "[", result.weights[i][k]);
    }
    std::printf("]], \"seconds_per_run\": %.6g}\n", elapsed.count() / runs);
}
