using System.Text;

namespace Phalanx.Mqtt.Watching;

/// <summary>What each robot and its agent said in one step, by the robot's number; null where nothing came.</summary>
internal sealed record Frame(long Step, byte[]?[] Measurements, byte[]?[] Commands);

/// <summary>Sorts messages into frames, and keeps all but the newest few on a stream, so that memory does not grow with a run.</summary>
internal sealed class Tape(Stream stream, int robots)
{
    /// <summary>How many steps a frame stays open for what comes late.</summary>
    private const int Window = 128;

    private readonly SortedList<long, Frame> _open = [];
    private long _closed = long.MinValue;

    /// <summary>The frame of a step, to be filled in; null if it is closed.</summary>
    public Frame? At(long step)
    {
        if (step <= _closed)
        {
            return null;
        }

        if (!_open.TryGetValue(step, out Frame? frame))
        {
            CloseUpTo(step - Window);
            frame = new(step, new byte[robots][], new byte[robots][]);
            _open.Add(step, frame);
        }

        return frame;
    }

    /// <summary>Ends the recording, and gives its frames in order.</summary>
    public IEnumerable<Frame> Play()
    {
        CloseUpTo(long.MaxValue);
        long length = stream.Length;
        stream.Position = 0;
        using BinaryReader reader = new(stream, Encoding.UTF8, leaveOpen: true);
        byte[]?[] ReadAll() =>
            [.. Enumerable.Range(0, robots).Select(_ => reader.Read7BitEncodedInt() is > 0 and var size ? reader.ReadBytes(size) : null)];
        while (stream.Position < length)
        {
            yield return new(reader.ReadInt64(), ReadAll(), ReadAll());
        }
    }

    private void CloseUpTo(long step)
    {
        using BinaryWriter writer = new(stream, Encoding.UTF8, leaveOpen: true);
        for (; _open.Count > 0 && _open.GetKeyAtIndex(0) <= step; _open.RemoveAt(0))
        {
            Frame frame = _open.GetValueAtIndex(0);
            writer.Write(frame.Step);
            foreach (byte[]? payload in frame.Measurements.Concat(frame.Commands))
            {
                writer.Write7BitEncodedInt(payload?.Length ?? 0);
                writer.Write(payload ?? []);
            }
        }

        _closed = Math.Max(_closed, step);
    }
}
