using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Phalanx.Numerics;

/// <summary>
/// Asks the processor for the memory that the coming turns of some work will use. It can wait for only so many lines at once, so they are
/// asked for a few at a time, between the stages of the present turn. An instance serves one thread.
/// </summary>
internal sealed class Lookahead
{
    private const int CacheLine = 64, Page = 4096, LastObject = 2 * CacheLine;

    /// <summary>Ends farther apart than this were parted by the garbage collector, or there is no last one.</summary>
    private const int Longest = 1 << 16;

    private const int LinesAtOnce = 56, TurnsAhead = 3;

    private readonly Footprint[] _footprints;

    /// <summary>Where each turn's footprints start, and as many ends as it looks ahead.</summary>
    private readonly int[] _starts;
    private int _next;
    private int _last;
    private nuint _at;
    private nuint _end;

    public Lookahead(IEnumerable<IEnumerable<Footprint>> turns)
    {
        List<Footprint> footprints = [];
        List<int> starts = [];
        foreach (IEnumerable<Footprint> turn in turns)
        {
            starts.Add(footprints.Count);
            footprints.AddRange(turn.Where(footprint => Sse.IsSupported && footprint.First is not null));
        }

        _footprints = [.. footprints];
        _starts = [.. starts, .. Enumerable.Repeat(footprints.Count, TurnsAhead + 3)];
    }

    /// <summary>Asks for all that this turn still lacks, and a first part of what follows.</summary>
    public void Begin(int turn)
    {
        _next = turn == 0 ? 0 : _next;
        _last = _starts[turn + 1];
        Fetch(_next <= _last ? int.MaxValue : 0);
        _last = _starts[turn + 1 + TurnsAhead];
        FindPages(_last, _starts[turn + 2 + TurnsAhead]);
        FetchSome();
    }

    public void FetchSome() => Fetch(LinesAtOnce);

    private static unsafe void Prefetch(nuint address) => Sse.Prefetch0((void*)address);

    private static nuint AddressOf(object? item) => Unsafe.As<object?, nuint>(ref item);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nuint EndOf(in Footprint footprint)
    {
        nuint first = AddressOf(footprint.First), length = AddressOf(footprint.Last) - first;
        return first + (length < Longest ? length : 0) + LastObject;
    }

    /// <summary>Asks for one line of each page, so that the processor looks the pages up side by side; and for more of this list.</summary>
    private unsafe void FindPages(int first, int end)
    {
        for (int k = first; k < end; k++)
        {
            Prefetch((nuint)Unsafe.AsPointer(ref _footprints[k]) + (16 * CacheLine));
            for (nuint at = AddressOf(_footprints[k].First), last = EndOf(_footprints[k]); at < last; at = (at | (Page - 1)) + 1)
            {
                Prefetch(at);
            }
        }
    }

    private void Fetch(int lines)
    {
        nuint at = _at, end = _end;
        while (lines > 0 && (at < end || _next < _last))
        {
            if (at >= end)
            {
                at = AddressOf(_footprints[_next].First);
                end = EndOf(_footprints[_next++]);
            }

            for (; lines > 0 && at < end; lines--, at += CacheLine)
            {
                Prefetch(at);
            }
        }

        _at = at;
        _end = end;
    }
}
