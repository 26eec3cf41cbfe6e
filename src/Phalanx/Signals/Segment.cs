namespace Phalanx.Safety;

/// <summary>A straight stretch, such as the one that a body would cover while it brakes.</summary>
internal readonly record struct Segment(Vec3 From, Vec3 To)
{
    /// <summary>The point of this segment, and that of another, at which the two are closest.</summary>
    public (Vec3 Own, Vec3 Other) Closest(Segment other)
    {
        Vec3 own = To - From, theirs = other.To - other.From, apart = From - other.From;
        double both = own.Dot(theirs), determinant = (own.Square * theirs.Square) - (both * both);

        // The closest point of the two lines, held to this segment; then each is the nearest to the other in turn.
        double share = determinant > 0 ? ((both * theirs.Dot(apart)) - (theirs.Square * own.Dot(apart))) / determinant : 0;
        Vec3 far = other.Nearest(From + (Math.Clamp(share, 0, 1) * own));
        return (Nearest(far), far);
    }

    public Vec3 Nearest(Vec3 point)
    {
        Vec3 along = To - From;
        return along.Square > 0 ? From + (Math.Clamp(along.Dot(point - From) / along.Square, 0, 1) * along) : From;
    }
}
