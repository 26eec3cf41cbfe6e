using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Phalanx.Control;

/// <summary>
/// Turns an <see cref="AgentMessage"/> into bytes for any transport, and back. The bytes are the same on every platform, and begin with
/// their version and their length. A later release may append members, which this one passes over.
/// <code>heard.ReadFrom(controller.Observe(measurement).ToBytes());</code>
/// </summary>
public static class MessageBytes
{
    private const byte Version = 1;
    private const int VersionAt = 2, FlagsAt = 3, StatesAt = 4, InputsAt = 5, LengthAt = 6;
    private const int SenderAt = 8, StepAt = 12, LeaderStepAt = 20, NewsStepAt = 28, NumbersAt = 36;
    private const int HasRates = 1, IsNewsConfirmed = 2;
    private const int Vectors = 9;

    private static ReadOnlySpan<byte> Signature => "PX"u8;

    /// <summary>The number of bytes that the message takes, which depends only on its numbers of states and inputs.</summary>
    public static int ByteCount(this AgentMessage message)
    {
        int count = NumbersAt;
        for (int k = 0; k < Vectors; k++)
        {
            count += sizeof(double) * Vector(message, k).Length;
        }

        return count;
    }

    /// <summary>The message as a new array.</summary>
    public static byte[] ToBytes(this AgentMessage message)
    {
        byte[] bytes = new byte[message.ByteCount()];
        message.WriteTo(bytes);
        return bytes;
    }

    /// <summary>Writes the message without allocating, and returns the number of bytes.</summary>
    /// <exception cref="ArgumentException">There is too little room.</exception>
    public static int WriteTo(this AgentMessage message, Span<byte> bytes)
    {
        int count = message.ByteCount();
        if (bytes.Length < count)
        {
            throw new ArgumentException($"The message takes {count} bytes, and there is room for {bytes.Length}.", nameof(bytes));
        }

        Signature.CopyTo(bytes);
        bytes[VersionAt] = Version;
        bytes[FlagsAt] = (byte)((message.HasRates ? HasRates : 0) | (message.IsNewsConfirmed ? IsNewsConfirmed : 0));
        bytes[StatesAt] = (byte)message.State.Length;
        bytes[InputsAt] = (byte)message.Effort.Length;
        BinaryPrimitives.WriteUInt16LittleEndian(bytes[LengthAt..], (ushort)count);
        BinaryPrimitives.WriteInt32LittleEndian(bytes[SenderAt..], message.Sender);
        BinaryPrimitives.WriteInt64LittleEndian(bytes[StepAt..], message.Step);
        BinaryPrimitives.WriteInt64LittleEndian(bytes[LeaderStepAt..], message.LeaderStep);
        BinaryPrimitives.WriteInt64LittleEndian(bytes[NewsStepAt..], message.NewsStep);
        for (int k = 0, at = NumbersAt; k < Vectors; k++)
        {
            Span<byte> vector = MemoryMarshal.AsBytes(Vector(message, k));
            CopyLittleEndian(vector, bytes[at..]);
            at += vector.Length;
        }

        return count;
    }

    /// <summary>Makes the message the one that the bytes hold, without allocating.</summary>
    /// <exception cref="FormatException">
    /// They are not one whole message of this version, for as many states and inputs. The message is then as it was.
    /// </exception>
    public static void ReadFrom(this AgentMessage message, ReadOnlySpan<byte> bytes)
    {
        if (Objection(message, bytes) is { } objection)
        {
            throw new FormatException(objection);
        }

        message.HasRates = (bytes[FlagsAt] & HasRates) != 0;
        message.IsNewsConfirmed = (bytes[FlagsAt] & IsNewsConfirmed) != 0;
        message.Sender = BinaryPrimitives.ReadInt32LittleEndian(bytes[SenderAt..]);
        message.Step = BinaryPrimitives.ReadInt64LittleEndian(bytes[StepAt..]);
        message.LeaderStep = BinaryPrimitives.ReadInt64LittleEndian(bytes[LeaderStepAt..]);
        message.NewsStep = BinaryPrimitives.ReadInt64LittleEndian(bytes[NewsStepAt..]);
        for (int k = 0, at = NumbersAt; k < Vectors; k++)
        {
            Span<byte> vector = MemoryMarshal.AsBytes(Vector(message, k));
            CopyLittleEndian(bytes.Slice(at, vector.Length), vector);
            at += vector.Length;
        }
    }

    private static string? Objection(AgentMessage message, ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < SenderAt || !bytes.StartsWith(Signature))
        {
            return "These bytes are not a message of Phalanx.";
        }

        if (bytes[VersionAt] != Version)
        {
            return $"The message is of version {bytes[VersionAt]}, and this Phalanx reads version {Version}.";
        }

        if (bytes[StatesAt] != message.State.Length || bytes[InputsAt] != message.Effort.Length)
        {
            return $"The message is for {bytes[StatesAt]} states and {bytes[InputsAt]} inputs, "
                + $"not for {message.State.Length} and {message.Effort.Length}.";
        }

        int expected = Math.Max(BinaryPrimitives.ReadUInt16LittleEndian(bytes[LengthAt..]), message.ByteCount());
        return bytes.Length == expected ? null : $"The message has {bytes.Length} bytes, and should have {expected}.";
    }

    private static Span<double> Vector(AgentMessage message, int place) => place switch
    {
        0 => message.State,
        1 => message.Input,
        2 => message.Drift,
        3 => message.Correction,
        4 => message.LeaderState,
        5 => message.LeaderRate,
        6 => message.Effort,
        7 => message.Depth,
        _ => message.Exposure,
    };

    private static void CopyLittleEndian(ReadOnlySpan<byte> from, Span<byte> to)
    {
        from.CopyTo(to);
        for (int at = 0; !BitConverter.IsLittleEndian && at < from.Length; at += sizeof(double))
        {
            to.Slice(at, sizeof(double)).Reverse();
        }
    }
}
