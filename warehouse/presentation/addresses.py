"""Where a reader can find a notice."""

from ...schemas.arrow import Record
from ...schemas.eras import FIRST_APPLICABLE_MONTH
from ...schemas.notice_ids import IRS_SITE, bulletin_address, notice_pdf_path


def address_of(notice: Record) -> str:
    """For a row of `notices`: where its document was downloaded, or failing that where the IRS publishes it."""
    if notice["url"]:
        return notice["url"]
    # The early notices are known to be in their Bulletins, but may have no PDF of their own.
    is_early = notice["applicable_month"] and notice["applicable_month"] < FIRST_APPLICABLE_MONTH
    if is_early and notice["bulletin"]:
        return bulletin_address(notice["bulletin"])
    return IRS_SITE + notice_pdf_path(notice["notice_id"])
