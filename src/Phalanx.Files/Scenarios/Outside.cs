using Phalanx.Control;
using Phalanx.Simulation;

namespace Phalanx.Files.Scenarios;

/// <summary>What a calling program adds to a scenario. Its functions serve one run at a time, on the thread that called.</summary>
internal sealed record Outside
{
    public static Outside None { get; } = new();

    /// <summary>Takes the place of controller.law.</summary>
    public Func<AgentSetup, IControlLaw>? Law { get; init; }

    /// <summary>Takes the place of the followers' drift, disturbance and process noise.</summary>
    public Func<PhysicsSetup, PhysicsStep>? Physics { get; init; }

    /// <summary>Those two as the program names them, such as law=sliding_mode.</summary>
    public IReadOnlyList<string> Functions { get; init; } = [];

    /// <summary>Whether the scenario itself came from the program, and is in no file.</summary>
    public bool HasNoFile { get; init; }

    /// <summary>Stands in for the law while a scenario is checked, so that the program's is made only for a run.</summary>
    public Func<AgentSetup, IControlLaw>? StandIn => Law is null ? null : _ => new Idle();

    /// <summary>A formation that was read with the <see cref="StandIn"/>, with the program's own functions.</summary>
    public Formation ApplyTo(Formation formation) => formation with
    {
        Controller = formation.Controller.Law is null || Law is null ? formation.Controller : formation.Controller with { Law = Law },
        OutsidePhysics = Physics,
    };

    private sealed class Idle : IControlLaw
    {
        public void Act(in LawView view, Span<double> command)
        {
        }
    }
}
