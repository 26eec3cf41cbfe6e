using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Phalanx.Numerics;

/// <summary>
/// The memory that some code is about to use, which the processor is asked for ahead of time. Objects that are made one after the
/// other stay side by side, so a stretch is given by its first and last. It is only a hint: a wrong address does no harm.
/// </summary>
internal sealed class Footprint(IEnumerable<Footprint.Stretch> stretches)
{
    private const int CacheLine = 64, LastObject = 3 * CacheLine;

    /// <summary>Ends farther apart than this were parted by the garbage collector, or hold too much for the cache.</summary>
    private const int Longest = 1 << 16;
    private readonly Stretch[] _stretches = [.. stretches];

    public unsafe void Fetch()
    {
        for (int k = 0; k < _stretches.Length && Sse.IsSupported; k++)
        {
            nuint first = AddressOf(_stretches[k].First), length = AddressOf(_stretches[k].Last) - first;
            for (nuint at = first, end = first + (length < Longest ? length : 0) + LastObject; at < end; at += CacheLine)
            {
                Sse.Prefetch1((void*)at);
            }
        }
    }

    private static nuint AddressOf(object item) => Unsafe.As<object, nuint>(ref item);

    public readonly record struct Stretch(object First, object Last)
    {
        public Stretch(object only)
            : this(only, only)
        {
        }
    }
}
