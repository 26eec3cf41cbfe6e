using Phalanx.Control;
using Phalanx.Files.Scenarios;
using Phalanx.Simulation;

namespace Phalanx.PaperSearch;

/// <summary>Scores settings on the paper's five-scale experiment.</summary>
internal sealed class Judge
{
    /// <summary>A run whose error passes this has lost the formation, and is cut short.</summary>
    private const double Lost = 400;
    private static readonly double[] Scales = [0.5, 1, 1.5, 2, 2.5];
    private readonly Formation _paper = ScenarioSource.FromExample("paper-literal").Load().Formation;

    public int Runs { get; private set; }

    /// <summary>The log of the worst steady error, plus the mean log, which rewards progress while one scale is still lost.</summary>
    public double Score(Settings settings)
    {
        double[] errors = SteadyErrors(settings);
        return Math.Log(errors.Max()) + errors.Average(Math.Log);
    }

    public double[] SteadyErrors(Settings settings)
    {
        ControllerOptions controller = ScenarioSource.FromText(settings.ToToml()).LoadWithoutPlant().Formation.Controller;
        return [.. Scales.Select(scale => SteadyError(_paper with
        {
            Controller = controller,
            Followers = [.. _paper.Followers.Select(follower => follower with { InitialScale = scale })],
        }))];
    }

    private double SteadyError(Formation formation)
    {
        Runs++;
        using CancellationTokenSource stop = new();
        double time = 0;
        void Watch(Snapshot snapshot)
        {
            time = snapshot.Time;
            if (snapshot.Error > Lost)
            {
                stop.Cancel();
            }
        }

        // Losing the formation early is worse than losing it late.
        double Penalty() => Lost * (2 - (time / formation.Duration));
        try
        {
            return Simulator.Run(formation, threads: 1, Watch, stop.Token).SteadyError ?? Penalty();
        }
        catch (OperationCanceledException)
        {
            return Penalty();
        }
    }
}
