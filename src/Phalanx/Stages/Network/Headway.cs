using Phalanx.Control;
using Phalanx.Numerics;

namespace Phalanx.Stages.Network;

/// <summary>What a time headway τ adds to a link's error: τv toward an agent ahead, and -τv toward one behind.</summary>
internal sealed class Headway(AgentSetup setup)
{
    private readonly (int Position, int Velocity)[] _states =
        setup.Headway > 0 ? AgentSetup.GapStates(setup.Positions, setup.Velocities) : [];
    private readonly double[] _gap = setup.Headway > 0 ? new double[setup.States] : [];
    private readonly double _time = setup.Headway;
    private readonly int _id = setup.Id;

    public bool IsOn => _gap.Length > 0;

    public void Update(Vec state)
    {
        foreach ((int position, int velocity) in _states)
        {
            _gap[position] = _time * state[velocity];
        }
    }

    public double GapTo(int agent, int state) => !IsOn ? 0 : agent < _id ? _gap[state] : -_gap[state];
}
