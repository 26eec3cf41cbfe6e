using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Phalanx.Numerics;

/// <summary>Hints to an x86 processor of what to bring into its cache. Nothing is read, so a stale address does no harm.</summary>
internal static class Prefetch
{
    private const int CacheLine = 64;

    /// <summary>Objects that lie farther apart than this were parted by the garbage collector.</summary>
    private const int Widest = 128 << 10;

    /// <summary>All that was made from one object up to another, since objects lie in the order of their making.</summary>
    public static unsafe void Between(object first, object last)
    {
        nuint from = Unsafe.As<object, nuint>(ref first), to = Unsafe.As<object, nuint>(ref last);
        for (nuint at = from; Sse.IsSupported && to - from < Widest && at <= to; at += CacheLine)
        {
            Sse.Prefetch0((void*)at);
        }
    }
}
