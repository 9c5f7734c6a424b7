namespace EdgeEcg.Devices.Serial;

/// <summary>
/// Finds packets of one length in bytes that come in any pieces, among any garbage. It does no I/O, and its memory is
/// fixed. With no checksum to go by, a packet is judged together with the bytes that follow it.
/// </summary>
/// <param name="lookAhead">How many bytes after a packet are needed to judge it.</param>
internal abstract class PacketScanner(int packetBytes, int lookAhead)
{
    private readonly byte[] _held = new byte[8 * (packetBytes + lookAhead)];
    private int _start;
    private int _end;

    /// <summary>How many bytes belonged to no packet.</summary>
    public long Skipped { get; private set; }

    /// <summary>
    /// Takes from the front of some bytes until it has a packet, which is valid until the next call. False when it has
    /// taken them all without one.
    /// </summary>
    public bool TryNext(ref ReadOnlySpan<byte> bytes, out ReadOnlySpan<byte> packet)
    {
        while (true)
        {
            for (; _end - _start >= packetBytes + lookAhead; _start++, Skipped++)
            {
                packet = _held.AsSpan(_start, packetBytes);
                if (Accept(packet, _held.AsSpan(_start + packetBytes, lookAhead)))
                {
                    _start += packetBytes;
                    return true;
                }
            }

            if (bytes.IsEmpty)
            {
                packet = default;
                return false;
            }

            _held.AsSpan(_start.._end).CopyTo(_held);
            (_start, _end) = (0, _end - _start);
            var count = Math.Min(bytes.Length, _held.Length - _end);
            bytes[..count].CopyTo(_held.AsSpan(_end));
            bytes = bytes[count..];
            _end += count;
        }
    }

    protected abstract bool Accept(ReadOnlySpan<byte> packet, ReadOnlySpan<byte> after);
}
