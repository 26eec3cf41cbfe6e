namespace Phalanx.Reports.Recording;

/// <summary>The stretches of steps in which something was so. When they are too many, the shortest gaps between them are closed.</summary>
internal sealed class Spans(int most)
{
    private readonly List<(long First, long Last)> _spans = [];

    /// <summary>The longest gap, in steps, that has been closed.</summary>
    public long Blur { get; private set; }

    /// <summary>Each from the start of its first step to the end of its last.</summary>
    public IEnumerable<(double From, double To)> Times(double period) =>
        _spans.Select(span => (span.First * period, (span.Last + 1) * period));

    public void Observe(long step, bool isSo)
    {
        if (!isSo)
        {
            return;
        }

        Add(step, step);
        while (_spans.Count > most)
        {
            (long First, long Last)[] finer = [.. _spans];
            _spans.Clear();
            Blur = (2 * Blur) + 1;
            Array.ForEach(finer, span => Add(span.First, span.Last));
        }
    }

    private void Add(long first, long last)
    {
        if (_spans is [.., var before] && first - before.Last - 1 <= Blur)
        {
            _spans[^1] = (before.First, last);
        }
        else
        {
            _spans.Add((first, last));
        }
    }
}
