using Phalanx.Control;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Stages.Limits;

/// <summary>The limiter of a user's law, which must come through unchanged: u = c - feedback, cut to the range.</summary>
internal sealed class Clipper(AgentSetup setup) : Limiter(setup)
{
    protected override void Limit(Vec feedback)
    {
        for (int l = 0; l < Ranges.Length; l++)
        {
            Command.Input[l] = Ranges[l].Inside(Command.Center[l] - feedback[l]);
        }

        Command.Price(Ranges);
    }
}
