namespace Phalanx.Numerics;

/// <summary>An array that takes from a depot only as much of its capacity as is asked for. Without one it has it all.</summary>
internal sealed class GrowingArray(Depot? depot, int capacity)
{
    /// <summary>It grows by this part of its capacity at a time.</summary>
    private const int Parts = 10;

    public double[] Values { get; private set; } = depot is null ? new double[capacity] : [];

    /// <summary>Makes room for so many values, and keeps those that it has.</summary>
    public void Require(int length)
    {
        if (length > Values.Length)
        {
            int part = (capacity + Parts - 1) / Parts, size = (length + part - 1) / part * part;
            double[] larger = depot!.Take<double[]>(new(size)) ?? new double[size];
            Values.CopyTo(larger, 0);
            Return();
            Values = larger;
        }
    }

    /// <summary>Says that the values are needed no more.</summary>
    public void Return()
    {
        if (depot is not null && Values.Length > 0)
        {
            depot.Put(new(Values.Length), Values);
            Values = [];
        }
    }
}
