using System.Collections;

namespace Phalanx.Numerics;

/// <summary>A field that makes its record compare a list, or a list of lists, by its entries.</summary>
internal readonly struct ByValue<T>(T value) : IEquatable<ByValue<T>>
{
    public T Value => value;

    public bool Equals(ByValue<T> other) => AreEqual(value, other.Value);

    public override bool Equals(object? other) => other is ByValue<T> same && Equals(same);

    public override int GetHashCode() => HashOf(value);

    private static bool AreEqual(object? left, object? right) => left is IEnumerable first && right is IEnumerable second
        ? first.Cast<object>().SequenceEqual(second.Cast<object>(), EqualityComparer<object>.Create(AreEqual))
        : Equals(left, right);

    private static int HashOf(object? item) => item is IEnumerable list
        ? list.Cast<object>().Aggregate(1, (hash, entry) => HashCode.Combine(hash, HashOf(entry)))
        : item?.GetHashCode() ?? 0;
}
