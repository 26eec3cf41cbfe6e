using Phalanx.Numerics;

namespace Phalanx.Learning;

/// <summary>The points of a roll-out, and the times between them.</summary>
internal sealed class RolledPath(int states, Depot? depot)
{
    private readonly GrowingArray _numbers = new(depot, (RollOut.MostSteps + 1) * (states + 1));

    public int Nodes { get; private set; }

    public ReadOnlySpan<double> Node(int index) => _numbers.Values.AsSpan(index * (states + 1), states);

    /// <summary>The time from a point to the next.</summary>
    public double Interval(int index) => _numbers.Values[((index + 1) * (states + 1)) + states];

    public void Clear() => Nodes = 0;

    /// <summary>Adds a point that comes some time after the last.</summary>
    public void Add(ReadOnlySpan<double> chi, double interval)
    {
        _numbers.Require((Nodes + 1) * (states + 1));
        chi.CopyTo(_numbers.Values.AsSpan(Nodes * (states + 1)));
        _numbers.Values[(Nodes * (states + 1)) + states] = interval;
        Nodes++;
    }

    public void Forget() => _numbers.Return();
}
