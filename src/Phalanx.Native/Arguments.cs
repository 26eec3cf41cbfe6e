using System.Runtime.InteropServices;
using Phalanx.Control;
using Phalanx.Safety;

namespace Phalanx.Native;

/// <summary>Checks the pointers and lengths that come from C.</summary>
internal static unsafe class Arguments
{
    public static ref T Target<T>(T* pointer, string name)
        where T : unmanaged => ref Any(pointer, 1, name)[0];

    public static string Text(byte* text, string name) =>
        Marshal.PtrToStringUTF8((nint)text) ?? throw new ArgumentException($"{name} is NULL.");

    public static Span<T> Any<T>(T* values, nuint length, string name)
        where T : unmanaged =>
        length > int.MaxValue ? throw new ArgumentException($"{name} cannot have a length of {length}.")
        : values is null && length > 0 ? throw new ArgumentException($"{name} is NULL.")
        : new(values, (int)length);

    public static Span<T> Exactly<T>(T* values, nuint length, int expected, string name)
        where T : unmanaged =>
        length == (nuint)expected
            ? Any(values, length, name)
            : throw new ArgumentException($"{name} has a length of {length}; give {expected}.");

    public static long Step(long step) => step >= 0 ? step : throw new ArgumentException($"step is {step}; count from 0.");

    public static void WriteIfWanted(nuint* target, int value)
    {
        if (target is not null)
        {
            *target = (nuint)value;
        }
    }
}

/// <summary>phalanx_array.</summary>
internal readonly unsafe struct NativeArray(double* values, nuint length)
{
    public ReadOnlySpan<double> Exactly(int expected, string name) => Arguments.Exactly(values, length, expected, name);

    public ReadOnlySpan<double> NoneOr(int expected, string name) => length == 0 ? [] : Exactly(expected, name);
}

/// <summary>phalanx_measurement.</summary>
internal readonly record struct NativeMeasurement(
    long Step, NativeArray State, NativeArray InputMatrix, NativeArray Offset, NativeArray AppliedInput, NativeArray DisturbanceMatrix)
{
    public Measurement For(AgentSetup setup) => new(
        Arguments.Step(Step), State.Exactly(setup.States, "state"), InputMatrix.Exactly(setup.States * setup.Inputs, "input_matrix"))
    {
        Offset = Offset.NoneOr(setup.States, "offset"),
        AppliedInput = AppliedInput.NoneOr(setup.Inputs, "applied_input"),
        DisturbanceMatrix = DisturbanceMatrix.Exactly(setup.States * setup.Disturbances, "disturbance_matrix"),
    };
}

/// <summary>phalanx_body.</summary>
internal readonly record struct NativeBody(Vec3 Position, Vec3 Velocity, double Radius, int GivesWay)
{
    public NearbyBody Body => new(Position, Velocity) { Radius = Radius, GivesWay = GivesWay != 0 };
}
