using System.Runtime.InteropServices;
using Phalanx.Models;
using Phalanx.Numerics;
using Phalanx.Signals;

namespace Phalanx.Identification;

/// <summary>
/// The data that the model is fitted to: integral windows of Δx = ∫(f + gu) dt, as means. A window runs from the middle of one block
/// of steps to the middle of the next under a triangular weight, so its rate is the difference of two mean states, and its noise
/// theirs. Blocks start one step long, so that there is soon enough of them, and lengthen. The early windows, which hold the probe,
/// are kept for good; later ones take turns in the rest of the store. Where no sensor is read in every step, only the states that were
/// read count in a block, so that the noise is still white.
/// </summary>
internal sealed class WindowStore : PagedRows.IRedundancy
{
    /// <summary>Blocks double in length this many times.</summary>
    private const int Doublings = 4;

    /// <summary>The windows of each length: about four for each term that a row can have, its slopes and six others.</summary>
    private const int WindowsPerTerm = 4, OtherTerms = 6;

    /// <summary>The square of a third of the region. Closer in, disturbances outweigh what the model leaves out.</summary>
    private const double LeastRoughness = 0.1;
    private readonly PlantModel _model;
    private readonly int _perLength;

    /// <summary>The sums of the two windows that are being gathered; then each window's means, followed by its description.</summary>
    private readonly PagedRows _rows;
    private readonly int _width;
    private long _closed;
    private long _lastStep;
    private int _length = 1, _spacing = 1;
    private int _filled;
    private int _previousLength;
    private double _gap;
    private bool _hasNewLevel;

    public WindowStore(PlantModel model, Depot? depot)
    {
        int n = model.States, entries = n * model.Inputs;
        _model = model;
        _perLength = WindowsPerTerm * (n + OtherTerms);
        Capacity = (Doublings + 1) * _perLength;
        FirstPrior = Features.Count;
        FirstPush = FirstPrior + n;
        FirstEntry = FirstPush + entries;
        FirstRate = FirstEntry + entries;
        _width = FirstRate + n;
        _rows = new(depot, 2 + Capacity, _width + Window.Numbers, redundancy: this);
        Low = new double[n];
        High = new double[n];
    }

    public Features Features => _model.Drift.Features;

    /// <summary>A window's columns are the features, the prior drift, each gᵢₗuₗ, each gᵢₗ, and ẋ.</summary>
    public int FirstPrior { get; }

    public int FirstPush { get; }

    public int FirstEntry { get; }

    public int FirstRate { get; }

    public int Capacity { get; }

    public int Count => (int)Math.Min(_closed, Capacity);

    /// <summary>The steps taken in.</summary>
    public long Steps { get; private set; }

    /// <summary>The box that the data lie in.</summary>
    public double[] Low { get; }

    public double[] High { get; }

    /// <summary>A window, in order of time.</summary>
    public Window this[int index] => _closed > Capacity && index == Capacity - _perLength
        ? At(index) with { Gap = _hasNewLevel ? double.PositiveInfinity : _length * _spacing * (_closed - Capacity) }
        : At(index);

    /// <summary>The steps that a block has grown to.</summary>
    private int Doubled => 1 << (int)Math.Min(_closed / _perLength, Doublings);

    private Span<double> Falling => _rows[0][.._width];

    private Span<double> Rising => _rows[1][.._width];

    public ReadOnlySpan<double> Means(int index) => Row(index)[.._width];

    /// <summary>
    /// Takes in the last step. The model's error there is expected to grow with <paramref name="distance"/> from the slot. No block
    /// is shorter than the slowest sensor's <paramref name="stride"/>.
    /// </summary>
    public void Add(OwnMotion own, double distance, Stride stride)
    {
        if (Steps++ == 0)
        {
            own.MidState.Span.CopyTo(Low);
            own.MidState.Span.CopyTo(High);
            _lastStep = own.Step - 2;
        }

        if (own.Step != _lastStep + 1)
        {
            _gap += Math.Abs(own.Step - _lastStep);
            _filled = _previousLength = 0;
            _rows[0].Clear();
            _rows[1].Clear();
        }

        _lastStep = own.Step;
        Span<double> sample = stackalloc double[_width];
        Sample(own, sample);
        if (_filled == 0)
        {
            // Both blocks of a window must have one spacing.
            _spacing = _previousLength == 0 ? Math.Min(stride.Quickest, Backlog.Capacity) : _spacing;
            _length = Math.Max(Math.Max(Doubled, Math.Min(stride.Slowest, Backlog.Capacity)) / _spacing, 1);
        }

        // The step into the f-th state of a block belongs for (L - f)/L to the window that ends in the block, and else to the next.
        _previousLength = Math.Max(_previousLength, 1);
        int state = _filled / _spacing;
        Dense.AddScaled(Falling, 1 - ((double)state / _length), sample);
        Dense.AddScaled(Rising, (double)state / _length, sample);
        if (++_filled == _length * _spacing)
        {
            Close(distance);
        }
    }

    /// <summary>Corrects a window for an input that was larger than it was recorded as.</summary>
    public void AddToInput(int index, int input, double change)
    {
        Span<double> means = Row(index);
        for (int at = input; at < FirstEntry - FirstPush; at += _model.Inputs)
        {
            means[FirstPush + at] += change * means[FirstEntry + at];
        }
    }

    /// <summary>Makes the windows so far count for less, once the plant is seen to have changed.</summary>
    public void Distrust(double factor)
    {
        for (int k = 0; k < Count; k++)
        {
            At(k) = At(k) with { Roughness = factor * At(k).Roughness };
        }

        BeginLevel();
    }

    /// <summary>Lets the constant part of the drift start anew with the next window.</summary>
    public void BeginLevel()
    {
        _gap = double.PositiveInfinity;
        _hasNewLevel = true;
        _lastStep--;
    }

    public void Clear() => _closed = Steps = 0;

    /// <summary>Packs the windows away until they are next read.</summary>
    public void Stow() => _rows.Stow(Steps > 0 ? 2 + Count : 0);

    /// <summary>In a window of a single step, the products are those of its variables.</summary>
    void PagedRows.IRedundancy.Omit(Span<double> row)
    {
        if (Description(row).Steps == 1)
        {
            Products(row).Clear();
        }
    }

    void PagedRows.IRedundancy.Restore(Span<double> row)
    {
        if (Description(row).Steps == 1)
        {
            Features.Expand(row);
            PackedNumbers.Coarsen(Products(row));
        }
    }

    private Span<double> Row(int index)
    {
        int kept = Capacity - _perLength;
        return _rows[2 + (_closed <= Capacity || index < kept ? index : kept + (int)((_closed - Capacity + index - kept) % _perLength))];
    }

    private ref Window At(int index) => ref Description(Row(index));

    private ref Window Description(Span<double> row) => ref MemoryMarshal.Cast<double, Window>(row[_width..])[0];

    private Span<double> Products(Span<double> row) => row[Features.Variables..Features.Count];

    private void Sample(OwnMotion own, Span<double> sample)
    {
        double[] input = own.Input;
        Features.Evaluate(own.MidState, sample);
        _model.Prior(own.MidTime, own.MidState).Span.CopyTo(sample[FirstPrior..]);
        own.Rate.Span.CopyTo(sample[FirstRate..]);
        for (int j = 0, at = 0; j < own.States; j++)
        {
            for (int l = 0; l < input.Length; l++, at++)
            {
                sample[FirstEntry + at] = own.MidG[j, l];
                sample[FirstPush + at] = own.MidG[j, l] * input[l];
            }

            Low[j] = Math.Min(Low[j], own.MidState[j]);
            High[j] = Math.Max(High[j], own.MidState[j]);
        }
    }

    private void Close(double distance)
    {
        _closed++;
        Span<double> row = Row(Count - 1);
        Window window = new(_previousLength, _length, _spacing, (float)((distance * distance) + LeastRoughness), _gap, _lastStep);
        At(Count - 1) = window;
        Dense.SetScaled(row[.._width], 1 / window.Steps, Falling);

        // A product's coefficient is never known to seven digits.
        PackedNumbers.Coarsen(Products(row));
        Rising.CopyTo(Falling);
        Rising.Clear();
        _previousLength = _length;
        _filled = 0;
        _gap = 0;
    }

    /// <summary>One window.</summary>
    /// <param name="FirstBlock">The states in the block where it begins.</param>
    /// <param name="LastBlock">The states in the block where it ends.</param>
    /// <param name="Spacing">The steps from one of those states to the next.</param>
    /// <param name="Roughness">The relative variance of the model's error in it.</param>
    /// <param name="Gap">
    /// The steps that are missing before it; 0 if it shares a block with the last window, and infinite if the drift has a new level.
    /// </param>
    /// <param name="LastStep">The step at whose start it ends.</param>
    public readonly record struct Window(double FirstBlock, double LastBlock, double Spacing, double Roughness, double Gap, double LastStep)
    {
        /// <summary>The room that it takes.</summary>
        public const int Numbers = 6;

        public double Steps => Spacing * (FirstBlock + LastBlock) / 2;

        /// <summary>The steps that have any share in its means.</summary>
        public double Reach => Spacing * (FirstBlock + LastBlock - 1);

        /// <summary>The share in its means of the step so long before its last.</summary>
        public double Weight(int age)
        {
            double back = Math.Floor(age / Spacing);
            return (back < LastBlock ? (back + 1) / LastBlock : (FirstBlock + LastBlock - 1 - back) / FirstBlock) / Steps;
        }
    }
}
