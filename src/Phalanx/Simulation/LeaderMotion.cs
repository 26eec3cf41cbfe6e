using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>Moves a leader's state on in time: along its path if it has one, and otherwise by integrating its drift.</summary>
internal sealed class LeaderMotion(Leader? leader, int substeps) : IVectorField
{
    private readonly RungeKutta4 _integrator = new(leader?.Initial.Length ?? 0);

    public void Advance(double from, double to, double[] state)
    {
        if (leader?.Path is { } path)
        {
            path(to, state);
        }
        else if (leader?.Drift is not null)
        {
            _integrator.Advance(this, from, to, substeps, state);
        }
    }

    public void Evaluate(double time, ReadOnlySpan<double> state, Span<double> rate)
    {
        Dense.Clear(rate);
        leader?.Drift?.Invoke(time, state, rate);
    }
}
