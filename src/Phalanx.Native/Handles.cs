using System.Collections.Concurrent;

namespace Phalanx.Native;

/// <summary>The objects that C holds. A handle is a number that is never used again, so a stale one is an error and not a crash.</summary>
internal static class Handles
{
    private static readonly ConcurrentDictionary<nint, object> Live = [];
    private static long s_last;

    public static nint Add(object target)
    {
        nint handle = (nint)Interlocked.Increment(ref s_last);
        Live[handle] = target;
        return handle;
    }

    public static T Get<T>(nint handle, string name)
        where T : class =>
        Live.TryGetValue(handle, out object? found) && found is T target
            ? target
            : throw new ArgumentException($"This is no {name}, or it has been freed.");

    public static void Remove<T>(nint handle)
    {
        if (Live.TryGetValue(handle, out object? found) && found is T)
        {
            Live.TryRemove(handle, out _);
        }
    }
}
