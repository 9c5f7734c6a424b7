using System.Data.Common;
using System.Net.Sockets;
using EdgeEcg.Clinic.Hosting;
using EdgeEcg.Clinic.Storage;
using Microsoft.AspNetCore.Diagnostics;
using Microsoft.AspNetCore.Http;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Logging;

namespace EdgeEcg.Clinic.Data;

/// <summary>Answers 503 while the database or the bucket is away. Devices then send again, and lose nothing.</summary>
internal sealed partial class Outage(TimeProvider clock, ILogger<Outage> log) : IExceptionHandler
{
    private const string Advice = "The clinic's database or storage does not answer just now. Try again shortly.";
    private const int SqliteBusy = 5;
    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(10);

    private long _loggedAt;

    /// <summary>The fault within this one that time may put right, if there is one.</summary>
    public static Exception? CauseOf(Exception? fault) => fault switch
    {
        null or DbException { IsTransient: true } or SqliteException { SqliteErrorCode: SqliteBusy }
            or BucketException or SocketException => fault,
        _ => CauseOf(fault.InnerException),
    };

    public async ValueTask<bool> TryHandleAsync(
        HttpContext httpContext, Exception exception, CancellationToken cancellationToken)
    {
        if (CauseOf(exception) is not { } cause)
        {
            return false;
        }

        // A whole fleet is knocking, and one line says it all.
        if (_loggedAt == 0 || clock.GetElapsedTime(_loggedAt) > Quiet)
        {
            _loggedAt = clock.GetTimestamp();
            LogOutage(log, cause.Message);
        }

        // The usual error page would ask the database who is signed in.
        httpContext.Response.Headers.RetryAfter = "5";
        await httpContext.AnswerPlainlyAsync(StatusCodes.Status503ServiceUnavailable, Advice);
        return true;
    }

    [LoggerMessage(LogLevel.Error, "Requests are being asked to come back later. {Cause}")]
    private static partial void LogOutage(ILogger log, string cause);
}
