using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Phalanx.Numerics;
using Phalanx.Sensing;

namespace Phalanx.Identification;

/// <summary>
/// The data that the model is fitted to: integral windows of Δx = ∫(f + gu) dt, as means. A window runs from the middle of one block
/// of steps to the middle of the next under a triangular weight, so its rate is the difference of two mean states, and its noise
/// theirs. Blocks start one step long, so that there is soon enough of them, and lengthen. The early windows, which hold the probe,
/// are kept for good; later ones take turns in the rest of the store.
/// </summary>
internal sealed class WindowStore
{
    /// <summary>Blocks double in length this many times.</summary>
    private const int Doublings = 4;
    private readonly PlantModel _model;
    private readonly int _perLength;
    private readonly GrowingArray _means;
    private readonly GrowingArray _windows;

    /// <summary>The sums of the two windows that are being gathered.</summary>
    private readonly GrowingArray _sums;
    private readonly int _width;
    private long _closed;
    private long _lastStep;
    private int _length = 1;
    private int _filled;
    private int _previousLength;
    private double _gap;

    public WindowStore(PlantModel model, Depot? depot)
    {
        int n = model.States, entries = n * model.Inputs;
        _model = model;
        _perLength = 24 + (4 * n);
        FirstPrior = Features.Count;
        FirstPush = FirstPrior + n;
        FirstEntry = FirstPush + entries;
        FirstRate = FirstEntry + entries;
        _width = FirstRate + n;
        _sums = new(depot, 2 * _width);
        _windows = new(depot, Capacity * Window.Numbers);
        _means = new(depot, Capacity * _width);
        Low = new double[n];
        High = new double[n];
    }

    public Features Features => _model.Drift.Features;

    /// <summary>A window's columns are the features, the prior drift, each gᵢₗuₗ, each gᵢₗ, and ẋ.</summary>
    public int FirstPrior { get; }

    public int FirstPush { get; }

    public int FirstEntry { get; }

    public int FirstRate { get; }

    public int Capacity => (Doublings + 1) * _perLength;

    public int Count => (int)Math.Min(_closed, Capacity);

    /// <summary>The steps taken in.</summary>
    public long Steps { get; private set; }

    /// <summary>The box that the data lie in.</summary>
    public double[] Low { get; }

    public double[] High { get; }

    private Span<Window> Windows => MemoryMarshal.Cast<double, Window>(_windows.Values.AsSpan());

    private Span<double> Falling => _sums.Values.AsSpan(0, _width);

    private Span<double> Rising => _sums.Values.AsSpan(_width, _width);

    /// <summary>A window, in order of time.</summary>
    public Window this[int index] => index == Capacity - _perLength && _closed > Capacity
        ? Windows[PlaceOf(index)] with { Gap = _length * (_closed - Capacity) }
        : Windows[PlaceOf(index)];

    public ReadOnlySpan<double> Means(int index) => _means.Values.AsSpan(PlaceOf(index) * _width, _width);

    /// <summary>Takes in the last step. The model's error there is expected to grow with <paramref name="distance"/> from the slot.</summary>
    public void Add(OwnMotion own, ReadOnlySpan<double> input, double distance)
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
            _sums.Require(2 * _width);
            Array.Clear(_sums.Values);
        }

        _lastStep = own.Step;
        Span<double> sample = stackalloc double[_width];
        Sample(own, input, sample);

        // The step into the f-th state of a block belongs for (L - f)/L to the window that ends in the block, and else to the next.
        _previousLength = Math.Max(_previousLength, 1);
        Dense.AddScaled(Falling, 1 - ((double)_filled / _length), sample);
        Dense.AddScaled(Rising, (double)_filled / _length, sample);
        if (++_filled == _length)
        {
            Close(distance);
        }
    }

    /// <summary>Corrects a window for an input that was larger than it was recorded as.</summary>
    public void AddToInput(int index, int input, double change)
    {
        Span<double> means = _means.Values.AsSpan(PlaceOf(index) * _width);
        for (int at = input; at < FirstEntry - FirstPush; at += _model.Inputs)
        {
            means[FirstPush + at] += change * means[FirstEntry + at];
        }
    }

    /// <summary>Drops the window that is being gathered, so that the next starts afresh.</summary>
    public void Cut() => _lastStep--;

    /// <summary>Makes the windows so far count for less, once the plant is seen to have changed.</summary>
    public void Distrust(double factor)
    {
        for (int k = 0; k < Count; k++)
        {
            Windows[k] = Windows[k] with { Roughness = factor * Windows[k].Roughness };
        }

        // A gap lets the constant part of the drift start anew.
        _lastStep -= (long)(factor * factor);
    }

    public void Clear()
    {
        _closed = Steps = 0;
        _length = 1;
    }

    /// <summary>Packs the windows away. Those that are being gathered are lost to the gap that must follow.</summary>
    public void Stow()
    {
        _means.Stow(Count * _width);
        _windows.Stow(Count * Window.Numbers);
        _sums.Return();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int PlaceOf(int index)
    {
        int kept = Capacity - _perLength;
        return index < kept || _closed <= Capacity ? index : kept + (int)((_closed - Capacity + index - kept) % _perLength);
    }

    private void Sample(OwnMotion own, ReadOnlySpan<double> input, Span<double> sample)
    {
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
        int place = PlaceOf(Count - 1);

        // A third of the region counts as near: closer in, disturbances outweigh what the model leaves out.
        Window window = new(_previousLength, _length, (distance * distance) + 0.1, _gap, _lastStep);
        _windows.Require((place + 1) * Window.Numbers);
        Windows[place] = window;
        _means.Require((place + 1) * _width);
        Dense.SetScaled(_means.Values.AsSpan(place * _width, _width), 1 / window.Steps, Falling);

        // A product's coefficient is never known to seven digits.
        PackedNumbers.Coarsen(_means.Values.AsSpan((place * _width) + Features.Variables, Features.Count - Features.Variables));
        Rising.CopyTo(Falling);
        Rising.Clear();
        _previousLength = _length;
        _length = 1 << (int)Math.Min(_closed / _perLength, Doublings);
        _filled = 0;
        _gap = 0;
    }

    /// <summary>One window.</summary>
    /// <param name="FirstBlock">The states in the block where it begins.</param>
    /// <param name="LastBlock">The states in the block where it ends.</param>
    /// <param name="Roughness">The relative variance of the model's error in it.</param>
    /// <param name="Gap">The steps that are missing before it; 0 if it shares a block with the last window.</param>
    /// <param name="LastStep">The step at whose start it ends.</param>
    public readonly record struct Window(int FirstBlock, int LastBlock, double Roughness, double Gap, long LastStep)
    {
        /// <summary>The room that it takes.</summary>
        public static readonly int Numbers = Unsafe.SizeOf<Window>() / sizeof(double);

        public double Steps => (FirstBlock + LastBlock) / 2.0;

        /// <summary>The share in its means of the step so long before its last.</summary>
        public double Weight(int age) =>
            (age < LastBlock ? (age + 1.0) / LastBlock : (FirstBlock + LastBlock - 1.0 - age) / FirstBlock) / Steps;
    }
}
