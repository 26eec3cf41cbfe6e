using System.Collections.Concurrent;

namespace Phalanx.Numerics;

/// <summary>
/// Work space that the controllers of a large simulated team share. A thread gets back what it last put in, which is still in its
/// cache. What is taken holds another's numbers, so it must be written before it is read.
/// </summary>
internal sealed class Depot
{
    private readonly ConcurrentDictionary<(Type, Size), ConcurrentBag<object>> _shelves = new();

    /// <summary>Null if there is none of that size.</summary>
    public T? Take<T>(Size size)
        where T : class =>
        _shelves.TryGetValue((typeof(T), size), out ConcurrentBag<object>? shelf) && shelf.TryTake(out object? item) ? (T)item : null;

    public void Put<T>(Size size, T item)
        where T : class => _shelves.GetOrAdd((typeof(T), size), _ => []).Add(item);

    /// <summary>Leaves all that is not in use to the garbage collector.</summary>
    public void Clear()
    {
        foreach ((_, ConcurrentBag<object> shelf) in _shelves)
        {
            shelf.Clear();
        }
    }

    /// <summary>Two things of one type and size can stand in for each other.</summary>
    public readonly record struct Size(int Length, int States = 0, int Inputs = 0);
}
