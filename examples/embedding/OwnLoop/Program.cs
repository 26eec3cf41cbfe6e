// A controller inside a loop of your own. It makes a pendulum follow a swaying reference, and is never told its dynamics.
using Phalanx.Control;

const double Period = 0.01;
AgentSetup setup = new() { States = 2, InputLimit = [15], Period = Period };
AgentController controller = new(setup, new() { Cost = new() { Q = 10, R = 0.1 } });
LeaderBeacon leader = new(states: 2, inputs: 1, Period);
double[] g = [0, 1];
Pendulum machine = new();

for (long step = 0; step <= 1500; step++)
{
    double time = step * Period;
    double[] reference = [0.5 * Math.Sin(time), 0.5 * Math.Cos(time)];
    if (step % 300 == 0)
    {
        Console.WriteLine($"t = {time:F0} s, angle error {Math.Abs(machine.Angle - reference[0]):F4}");
    }

    // In a team, send what Observe returns to those that hear this machine, and pass what it hears to Step.
    controller.Observe(new Measurement(step, [machine.Angle, machine.Rate], g));
    ReadOnlySpan<double> command = controller.Step(leader.Announce(step, reference));
    machine.Hold(command[0], Period);
}

// Keep controller.Save(), and AgentController.Resume goes on from it without probing again.
Console.WriteLine($"Learned gain: {string.Join(", ", controller.Report().Gain[0].Select(k => $"{k:F2}"))}");

/// <summary>Stands in for your sensors and motor.</summary>
internal sealed class Pendulum
{
    public double Angle { get; private set; } = 1;

    public double Rate { get; private set; }

    public void Hold(double torque, double duration)
    {
        for (int k = 0; k < 100; k++)
        {
            Rate += duration / 100 * ((-4 * Math.Sin(Angle)) - (0.2 * Rate) + torque);
            Angle += duration / 100 * Rate;
        }
    }
}
