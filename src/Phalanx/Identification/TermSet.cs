using Phalanx.Models;

namespace Phalanx.Identification;

/// <summary>Some terms of a row, with their coefficients and the root mean square of the errors that they leave.</summary>
internal sealed class TermSet
{
    /// <summary>A search takes on more terms than a row may keep, since its first picks are often stand-ins for later ones.</summary>
    public const int Capacity = PlantModel.ProductsPerRow + 2;

    public RowTerm[] Terms { get; } = new RowTerm[Capacity];

    public double[] Coefficients { get; } = new double[Capacity];

    public int Count { get; private set; }

    public int Parameters { get; private set; }

    public double Error { get; set; }

    /// <summary>The row's value at the slot, without any input.</summary>
    public double AtSlot { get; set; }

    public void Clear() => Count = Parameters = 0;

    public void Add(RowTerm term)
    {
        Terms[Count++] = term;
        Parameters += term.Parameters;
    }

    public void RemoveAt(int index)
    {
        Parameters -= Terms[index].Parameters;
        Terms[index] = Terms[--Count];
    }

    public void CopyFrom(TermSet other)
    {
        other.Terms.CopyTo(Terms, 0);
        other.Coefficients.CopyTo(Coefficients, 0);
        (Count, Parameters, Error, AtSlot) = (other.Count, other.Parameters, other.Error, other.AtSlot);
    }
}
