using System.Text;

namespace Phalanx.Native.Hosting;

/// <summary>What the library asks of the Python package during a job. A number above 0 asks for that follower's command.</summary>
internal enum Ask
{
    /// <summary>Show the progress in Number, under the title in Text.</summary>
    Pulse = -1,

    /// <summary>Show the line in Text.</summary>
    Log = -2,

    /// <summary>Copy the part of the result that Text names, from Data.</summary>
    Take = -3,

    /// <summary>Put the bytes that Text names in Data.</summary>
    Give = -4,

    /// <summary>Make the law for the setup in Text, and put in Data the array through which it is served; null for no law.</summary>
    NewLaw = -5,

    /// <summary>The same for the physics.</summary>
    NewPhysics = -6,

    StepPhysics = -7,
}

/// <summary>The struct that python/phalanx/_host.py lays out. Serve returns 1, or else 0 to stop the job.</summary>
internal unsafe struct Desk
{
    public delegate* unmanaged<int, int> Serve;
    public byte* Text;
    public long TextBytes;
    public byte* Data;
    public long DataBytes;
    public double Number;
}

/// <summary>The Python package, for the length of one job. It is served only on the thread that called.</summary>
internal sealed unsafe class Host(Desk* desk) : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly int _thread = Environment.CurrentManagedThreadId;

    /// <summary>Raised once Python has failed or was interrupted. It keeps the cause itself.</summary>
    public CancellationToken Stop => _stop.Token;

    public bool IsOnItsThread => Environment.CurrentManagedThreadId == _thread;

    /// <exception cref="OperationCanceledException">Python stopped the job.</exception>
    public void Serve(int request)
    {
        if (!IsOnItsThread)
        {
            throw new InvalidOperationException("Python was called from another thread than its own.");
        }

        if (Stop.IsCancellationRequested || desk->Serve(request) != 1)
        {
            _stop.Cancel();
            throw new OperationCanceledException(Stop);
        }
    }

    /// <summary>Returns what Python then has in Data, which stays Python's.</summary>
    public HostBytes Serve(Ask ask, string text, HostBytes data = default, double number = 0)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        fixed (byte* start = bytes)
        {
            *desk = *desk with { Text = start, TextBytes = bytes.Length, Data = data.Start, DataBytes = data.Length, Number = number };
            Serve((int)ask);
            return new(desk->Data, desk->DataBytes);
        }
    }

    public void Hand(string name, ReadOnlySpan<byte> bytes)
    {
        fixed (byte* start = bytes)
        {
            Serve(Ask.Take, name, new(start, bytes.Length));
        }
    }

    public void Dispose() => _stop.Dispose();
}

/// <summary>Bytes outside the garbage collector's heap.</summary>
internal readonly unsafe struct HostBytes(byte* start, long length)
{
    public byte* Start => start;

    public long Length => length;

    public ReadOnlySpan<byte> All => new(start, checked((int)length));

    /// <summary>Some of them as numbers, from a place that is counted in numbers.</summary>
    public Span<double> Numbers(long first, int count) => (first + count) * sizeof(double) <= length
        ? new((double*)start + first, count)
        : throw new InvalidOperationException("The Python package and its library do not match.");
}
