using System.Security.Cryptography;
using System.Text;
using EdgeEcg.Monitor.Storing;

namespace EdgeEcg.Monitor.LocalPage;

/// <summary>The phones that may open the page over a network, and the code that admits one more.</summary>
internal sealed class Pairings : IDisposable
{
    /// <summary>With one code in five minutes, a day of guessing has one chance in 70,000.</summary>
    public const int MostAttempts = 5;

    public static readonly TimeSpan CodeLife = TimeSpan.FromMinutes(5);

    private const int CodeDigits = 8;
    private const int MostPhones = 16;

    private readonly Lock _lock = new();
    private readonly Switchboard _board;
    private readonly string _path;
    private readonly ITimer _expiry;
    private volatile string[] _hashes;
    private int _attempts;

    public Pairings(Switchboard board)
    {
        (_board, _path) = (board, StateFolder.PairingsIn(board.Settings.State));
        _expiry = board.Time.CreateTimer(_ => EndCode(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        board.WearEnded += OnWearEnded;
        try
        {
            _hashes = File.ReadAllLines(_path);
        }
        catch (Exception fault) when (StateFolder.IsFileFault(fault))
        {
            _hashes = [];
        }
    }

    /// <summary>The code that is shown now.</summary>
    public string? Code => _board.Condition.PairingCode;

    public int Count => _hashes.Length;

    public bool Knows(string? token) => token is not null && _hashes.Contains(Hash(token));

    /// <summary>Shows a code on the device, unless one is shown. False while wrong guesses bar the network.</summary>
    public bool ShowCode(bool askedOnDevice)
    {
        lock (_lock)
        {
            if (_attempts >= MostAttempts && !askedOnDevice)
            {
                return false;
            }

            if (Code is null)
            {
                var code = RandomNumberGenerator.GetString("0123456789", CodeDigits);
                _attempts = 0;
                _expiry.Change(CodeLife, Timeout.InfiniteTimeSpan);
                Show(code);
                _board.Warn($"To pair a phone, enter {code[..4]} {code[4..]} within {CodeLife.Minutes} minutes.");
            }

            return true;
        }
    }

    /// <summary>The new phone's token, or null when the code is not the one shown. A code serves once.</summary>
    /// <exception cref="IOException">The pairing cannot be stored.</exception>
    public string? Pair(string typed)
    {
        lock (_lock)
        {
            if (Code is not { } code)
            {
                return null;
            }

            var digits = Encoding.UTF8.GetBytes(string.Concat(typed.Where(char.IsAsciiDigit)));
            if (!CryptographicOperations.FixedTimeEquals(digits, Encoding.UTF8.GetBytes(code)))
            {
                if (++_attempts >= MostAttempts)
                {
                    Show(null);
                    _board.Warn($"A wrong pairing code was entered {MostAttempts} times, so the code is void.");
                }

                return null;
            }

            var token = RandomNumberGenerator.GetHexString(64);
            Store([.. _hashes.TakeLast(MostPhones - 1), Hash(token)]);
            EndCode();
            _board.Warn("A phone was paired.");
            return token;
        }
    }

    /// <exception cref="IOException">The change cannot be stored.</exception>
    public void ForgetAll()
    {
        lock (_lock)
        {
            Store([]);
        }
    }

    public void Dispose() => _expiry.Dispose();

    private static string Hash(string token) => Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(token)));

    private void Store(string[] hashes)
    {
        StateFolder.WritePrivate(_path, Encoding.ASCII.GetBytes(string.Join('\n', hashes)));
        _hashes = hashes;
    }

    // Their file is deleted whether or not the page is on, so it is not for this part to do.
    private void OnWearEnded()
    {
        _hashes = [];
        EndCode();
    }

    private void Show(string? code) => _board.Update(now => now with { PairingCode = code });

    private void EndCode()
    {
        lock (_lock)
        {
            _attempts = 0;
            Show(null);
        }
    }
}
