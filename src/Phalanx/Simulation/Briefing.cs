using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Simulation;

/// <summary>Completes what a follower's sensors say to a measurement, with the g and d that its controller is told.</summary>
internal sealed class Briefing(Follower follower, AgentSetup setup)
{
    private readonly bool[] _isMeasured = [.. Enumerable.Range(0, setup.States).Select(j => setup.Measured?.Contains(j) != false)];
    private readonly double[] _believed = new double[setup.States];
    private readonly double[] _g = new double[setup.States * setup.Inputs];
    private readonly double[] _d = Matrices(follower, setup);
    private bool _hasEstimate;

    /// <summary>
    /// Takes g and d at the sensed state. What no sensor gives just now comes from the last estimate, and at first from the offset.
    /// </summary>
    public Measurement Measurement(
        long step, double time, ReadOnlySpan<double> sensed, ReadOnlySpan<double> offset, ReadOnlySpan<double> estimate)
    {
        for (int j = 0; j < _believed.Length; j++)
        {
            _believed[j] = _isMeasured[j] && double.IsFinite(sensed[j]) ? sensed[j] : _hasEstimate ? estimate[j] : offset[j];
        }

        _hasEstimate = true;
        follower.ToldInputMatrix(time, _believed, _g);
        Dense.Clear(_d);
        follower.Plant.DisturbanceMatrix(time, _believed, _d);
        return new(step, sensed, _g) { Offset = offset, DisturbanceMatrix = _d };
    }

    /// <summary>Room for d. A plant that sets itself up on first use does so here, beside the rest of what a step reads.</summary>
    private static double[] Matrices(Follower follower, AgentSetup setup)
    {
        double[] d = new double[setup.States * setup.Disturbances];
        follower.ToldInputMatrix(0, follower.Initial, new double[setup.States * setup.Inputs]);
        follower.Plant.DisturbanceMatrix(0, follower.Initial, d);
        return d;
    }
}
