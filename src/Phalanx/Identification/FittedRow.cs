using Phalanx.Models;

namespace Phalanx.Identification;

/// <summary>
/// What one fit of a row hands to the next. Its columns are the features, a few curves, and those of <see cref="RowFit"/>.
/// </summary>
internal sealed class FittedRow(Features features, int inputs)
{
    public const int MostCurves = PlantModel.ProductsPerRow;
    private readonly TermSet _offer = new();

    public double[] Coefficients { get; } = new double[RowFit.Columns(features, inputs)];

    /// <summary>The terms in the columns after the features. One without a curve leaves its column empty.</summary>
    public RowTerm[] Curves { get; } = new RowTerm[MostCurves];

    /// <summary>The place of its errors' kind among the <see cref="ErrorFilter.Shapes"/>.</summary>
    public int Shape { get; set; }

    /// <summary>Whether the last fit left errors that are no noise, so that other terms may explain them.</summary>
    public bool IsMisfit { get; set; }

    /// <summary>The steps of data before which it is not searched again.</summary>
    public long NextSearch { get; set; }

    /// <summary>Whether a search has given it other terms since the last fit.</summary>
    public bool IsRenewed { get; set; }

    public bool HasOffer { get; private set; }

    private RowTerm TermIn(int column) => column < features.Count ? new(column) : Curves[column - features.Count];

    /// <summary>The mean of its terms beyond the linear ones, over a window whose features have these means.</summary>
    public double CurvedPart(ReadOnlySpan<double> means)
    {
        double sum = 0;
        for (int column = features.States; column < features.Count + MostCurves; column++)
        {
            sum += Coefficients[column] == 0 ? 0 : Coefficients[column] * TermIn(column).Over(features, means).Mean;
        }

        return sum;
    }

    public void WriteTerms(TermSet set)
    {
        set.Clear();
        for (int column = features.States; column < features.Count + MostCurves; column++)
        {
            if (Coefficients[column] != 0)
            {
                set.Add(TermIn(column));
            }
        }
    }

    /// <summary>Keeps a search's terms for the next fit, since one may be under way.</summary>
    public void Offer(TermSet set)
    {
        _offer.CopyFrom(set);
        HasOffer = true;
    }

    /// <summary>Takes those, if there are any, for a fit to start from.</summary>
    public void Renew()
    {
        if (!HasOffer)
        {
            return;
        }

        TermSet set = _offer;
        HasOffer = false;
        Coefficients.AsSpan(features.States..(features.Count + MostCurves)).Clear();
        for (int k = 0; k < MostCurves; k++)
        {
            Curves[k] = k < set.Count && set.Terms[k].HasCurve ? set.Terms[k] : default;
            if (k < set.Count)
            {
                Coefficients[set.Terms[k].HasCurve ? features.Count + k : set.Terms[k].Feature] = set.Coefficients[k];
            }
        }

        IsRenewed = true;
    }
}
