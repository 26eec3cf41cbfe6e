using Phalanx.Safety;
using Phalanx.Simulation;

namespace Phalanx.Reports.Recording;

/// <summary>What happened to a follower since the frame before.</summary>
[Flags]
internal enum Events : byte
{
    None = 0,
    Attacked = 1,
    Alarmed = 2,
    LinksAttacked = 4,
    Intervened = 8,
    HadNoSafeCommand = 16,
}

/// <summary>The team at one time. Places are measured from <see cref="FrameRecorder.Origin"/>, and offsets from the leader.</summary>
internal sealed class Frame(int followers, int dimensions)
{
    public double Time { get; set; }

    public float[] Leader { get; } = new float[dimensions];

    public float[] Places { get; } = new float[followers * dimensions];

    public float[] Offsets { get; } = new float[followers * dimensions];

    public Events[] Events { get; } = new Events[followers];
}

/// <summary>Keeps evenly spaced frames for the playback, and the last one. When they are too many, every second one goes.</summary>
internal sealed class FrameRecorder
{
    /// <summary>The most followers that a browser can move smoothly.</summary>
    public const int MostDrawn = 2000;

    private const int MostFrames = 640;
    private const int MostCoordinates = 450_000;
    private readonly int[] _drawn;
    private readonly int _capacity;
    private readonly List<Frame> _frames = [];
    private readonly Stack<Frame> _spare = [];
    private readonly bool[] _isMarked;
    private Frame? _open;
    private long _spacing = 1;

    public FrameRecorder(Snapshot first, IReadOnlyList<int> drawn)
    {
        _drawn = [.. drawn];
        Origin = [.. drawn.Select(state => first.Leader[state])];
        _capacity = Math.Min(MostFrames, MostCoordinates / Math.Min(first.Followers.Count, MostDrawn) / Math.Max(drawn.Count, 1)) / 2 * 2;
        _isMarked = new bool[first.World.Attacks.Length];
    }

    /// <summary>The states that are drawn.</summary>
    public IReadOnlyList<int> Drawn => _drawn;

    /// <summary>Where the leader began.</summary>
    public double[] Origin { get; }

    public IReadOnlyList<Frame> Frames => _open is null ? _frames : [.. _frames, _open];

    public void Observe(Snapshot snapshot)
    {
        // Any step may be the last, so the open frame follows every step until one is due.
        Frame frame = _open ??= Blank(snapshot.Followers.Count);
        frame.Time = snapshot.Time;
        for (int k = 0; k < _drawn.Length; k++)
        {
            frame.Leader[k] = (float)(snapshot.Leader[_drawn[k]] - Origin[k]);
        }

        for (int index = 0, at = 0; index < frame.Events.Length; index++)
        {
            FollowerSnapshot follower = snapshot.Followers[index];
            frame.Events[index] |= follower.IsAlarmed ? Events.Alarmed : Events.None;
            frame.Events[index] |= follower.SafetyState == SafetyState.Clear ? Events.None : Events.Intervened;
            frame.Events[index] |= follower.SafetyState == SafetyState.Braking ? Events.HadNoSafeCommand : Events.None;
            for (int k = 0; k < _drawn.Length; k++, at++)
            {
                frame.Places[at] = (float)(follower.State[_drawn[k]] - Origin[k]);
                frame.Offsets[at] = (float)follower.Offset[_drawn[k]];
            }
        }

        MarkAttacked(snapshot, frame);
        if (snapshot.Step % _spacing == 0)
        {
            _frames.Add(frame);
            _open = null;
            if (_frames.Count > _capacity)
            {
                Halve();
            }
        }
    }

    private Frame Blank(int followers)
    {
        Frame frame = _spare.TryPop(out Frame? spare) ? spare : new(followers, _drawn.Length);
        Array.Clear(frame.Events);
        Array.Clear(_isMarked);
        return frame;
    }

    private void MarkAttacked(Snapshot snapshot, Frame frame)
    {
        for (int k = 0; k < _isMarked.Length; k++)
        {
            ScheduledAttack attack = snapshot.World.Attacks[k];
            if (!_isMarked[k] && attack.IsOn(snapshot.Step))
            {
                _isMarked[k] = true;
                Events kind = attack.Attack is MessageAttack ? Events.LinksAttacked : Events.Attacked;
                for (int index = 0; index < frame.Events.Length; index++)
                {
                    frame.Events[index] |= attack.Hits(index + 1) ? kind : Events.None;
                }
            }
        }
    }

    private void Halve()
    {
        for (int kept = 1; 2 * kept < _frames.Count; kept++)
        {
            (Frame dropped, Frame next) = (_frames[(2 * kept) - 1], _frames[2 * kept]);
            for (int index = 0; index < next.Events.Length; index++)
            {
                next.Events[index] |= dropped.Events[index];
            }

            _spare.Push(dropped);
            _frames[kept] = next;
        }

        _frames.RemoveRange((_capacity / 2) + 1, _capacity / 2);
        _spacing *= 2;
    }
}
