// Runs a control law of your own beside the learning controller, on a scenario file: dotnet run -- examples/paper.toml
using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

if (args is not [string path])
{
    Console.Error.WriteLine("Name a scenario whose states are positions and then velocities, such as examples/paper.toml.");
    return 2;
}

for (int seed = 0; seed < 3; seed++)
{
    Formation formation = Scenario.Load(path, $"seed={seed}", "noise.measurement=0.001");
    RunResult learned = Simulator.Run(formation);
    RunResult own = Simulator.Run(formation with { Controller = formation.Controller with { Law = setup => new SuperTwisting(setup) } });
    Console.WriteLine($"Seed {seed}: irl {Describe(learned)}; super-twisting {Describe(own)}");
}

return 0;

static string Describe(RunResult run) => run.Failure?.Message ?? $"{run.Status}, cost {run.Cost:F0}, steady error {run.SteadyError:F3}";

/// <summary>Second-order sliding mode for each axis: u = -a √|s| sign s - b ∫ sign s dt, on the surface s = χ̇ + λχ.</summary>
internal sealed class SuperTwisting(AgentSetup setup) : IControlLaw
{
    private const double Slope = 2.5, A = 5, B = 4;
    private readonly double[] _integral = new double[setup.States / 2];

    public void Act(in LawView view, Span<double> command)
    {
        for (int axis = 0; axis < command.Length; axis++)
        {
            double s = view.Chi[command.Length + axis] + (Slope * view.Chi[axis]);
            command[axis] = (-A * Math.Sqrt(Math.Abs(s)) * Math.Sign(s)) - (B * _integral[axis]);
            _integral[axis] += Math.Sign(s) * setup.Period;
        }
    }
}
