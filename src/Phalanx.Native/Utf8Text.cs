using System.Runtime.InteropServices;
using System.Text;

namespace Phalanx.Native;

/// <summary>A C string that stays where it is for as long as this object is kept.</summary>
internal sealed unsafe class Utf8Text
{
    private readonly byte[] _bytes;

    public Utf8Text(string text)
    {
        _bytes = GC.AllocateArray<byte>(Encoding.UTF8.GetByteCount(text) + 1, pinned: true);
        Encoding.UTF8.GetBytes(text, _bytes);
    }

    public byte* Start => (byte*)Marshal.UnsafeAddrOfPinnedArrayElement(_bytes, 0);
}
